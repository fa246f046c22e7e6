import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { MIDAS_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'midas' }));
testBugsByDefault('midas', MIDAS_BUGS);
