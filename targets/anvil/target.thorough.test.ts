import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { ANVIL_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'anvil' }));
testBugsByDefault('anvil', ANVIL_BUGS);
