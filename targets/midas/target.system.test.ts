import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { MIDAS_BUGS } from './fixtures/bugs.js';

testSmallRun('midas', 'bounded:seq1');
testBugs('midas', MIDAS_BUGS);
