import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { NV_SKIPLIST_BUGS } from './fixtures/bugs.js';

testDefaultRun('nv-skiplist', 'all its own');
testBugs('nv-skiplist', NV_SKIPLIST_BUGS);
