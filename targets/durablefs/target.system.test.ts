import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { DURABLEFS_BUGS } from './fixtures/bugs.js';

testDefaultRun('durablefs');
testBugs('durablefs', DURABLEFS_BUGS);
