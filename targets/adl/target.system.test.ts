import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { ADL_BUGS } from './fixtures/bugs.js';

testSmallRun('adl', 'ace:seq1');
testBugs('adl', ADL_BUGS);
