import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { LISTDB_BUGS } from './fixtures/bugs.js';

testDefaultRun('listdb', 'all its own');
testBugs('listdb', LISTDB_BUGS);
