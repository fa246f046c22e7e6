import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { ZCL_BUGS } from './fixtures/bugs.js';

testSmallRun('zcl', 'ace:seq1');
testBugs('zcl', ZCL_BUGS);
