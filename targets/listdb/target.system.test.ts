import { testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testWholeRuns } from '../fixtures/key-value-tests.js';
import { LISTDB_BUGS, TWO_MERGES } from './fixtures/bugs.js';

testWholeRuns('listdb', TWO_MERGES);
testBugs('listdb', LISTDB_BUGS);
testBugsByDefault('listdb', LISTDB_BUGS);
