import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { ADL_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'adl' }));
testBugsByDefault('adl', ADL_BUGS);
