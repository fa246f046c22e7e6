import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { WINEFS_BUGS } from './fixtures/bugs.js';

testDefaultRun('winefs');
testBugs('winefs', WINEFS_BUGS);
