import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { ZCL_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'zcl' }));
testBugsByDefault('zcl', ZCL_BUGS);
