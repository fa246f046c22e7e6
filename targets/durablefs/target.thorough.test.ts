import { testBugsByDefault, testDefaultRun } from '../fixtures/bug-tests.js';
import { testFurtherRuns } from '../fixtures/tree-runs.js';
import { DURABLEFS_BUGS } from './fixtures/bugs.js';

testFurtherRuns('durablefs');
testBugsByDefault('durablefs', DURABLEFS_BUGS);
testDefaultRun('durablefs');
