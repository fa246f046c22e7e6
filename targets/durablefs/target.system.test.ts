import { testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testWholeRuns } from '../fixtures/tree-runs.js';
import { DURABLEFS_BUGS } from './fixtures/bugs.js';

testWholeRuns('durablefs');
testBugs('durablefs', DURABLEFS_BUGS);
testBugsByDefault('durablefs', DURABLEFS_BUGS);
