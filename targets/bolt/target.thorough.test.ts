import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { BOLT_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'bolt' }));
testBugsByDefault('bolt', BOLT_BUGS);
