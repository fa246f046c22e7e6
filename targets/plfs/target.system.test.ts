import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { PLFS_BUGS } from './fixtures/bugs.js';

testSmallRun('plfs', 'ace:seq1');
testBugs('plfs', PLFS_BUGS);
