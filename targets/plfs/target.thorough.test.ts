import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { PLFS_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'plfs' }));
testBugsByDefault('plfs', PLFS_BUGS);
