import { testBugsByDefault, testDefaultRun } from '../fixtures/bug-tests.js';
import { testFurtherRuns } from '../fixtures/key-value-tests.js';
import { LISTDB_BUGS, TWO_MERGES } from './fixtures/bugs.js';

testFurtherRuns('listdb', TWO_MERGES);
testBugsByDefault('listdb', LISTDB_BUGS);
testDefaultRun('listdb', 'all its own');
