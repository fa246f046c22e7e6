import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { PMFS_BUGS } from './fixtures/bugs.js';

testDefaultRun('pmfs');
testBugs('pmfs', PMFS_BUGS);
