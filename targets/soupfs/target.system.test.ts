import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { SOUPFS_BUGS } from './fixtures/bugs.js';

testDefaultRun('soupfs');
testBugs('soupfs', SOUPFS_BUGS);
