import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { FEATHERSTITCH_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'featherstitch' }));
testBugsByDefault('featherstitch', FEATHERSTITCH_BUGS);
