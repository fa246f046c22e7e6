import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { RH_SKIPLIST_BUGS } from './fixtures/bugs.js';

test('the default workloads find nothing', () => expectClean({ target: 'rh-skiplist' }));
testBugsByDefault('rh-skiplist', RH_SKIPLIST_BUGS);
