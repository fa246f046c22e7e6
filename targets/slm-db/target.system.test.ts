import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { SLM_DB_BUGS } from './fixtures/bugs.js';

testSmallRun('slm-db', 'bounded:seq1');
testBugs('slm-db', SLM_DB_BUGS);
