import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { DURABLEFS_BUGS } from './fixtures/bugs.js';

testSmallRun('durablefs', 'ace:seq1');
testBugs('durablefs', DURABLEFS_BUGS);
