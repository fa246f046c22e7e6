import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { DUPLICATE_BUGS, RECORD_BUGS } from './fixtures/bugs.js';

testSmallRun('denova', 'ace:seq1');
testBugs('denova', [...RECORD_BUGS, ...DUPLICATE_BUGS]);
