import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { RH_SKIPLIST_BUGS } from './fixtures/bugs.js';

testSmallRun('rh-skiplist', 'bounded:seq1');
testBugs('rh-skiplist', RH_SKIPLIST_BUGS);
