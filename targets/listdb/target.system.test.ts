import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { LISTDB_BUGS } from './fixtures/bugs.js';

testSmallRun('listdb', 'bounded:seq2');
testBugs('listdb', LISTDB_BUGS);
