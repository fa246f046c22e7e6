import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { HYPERKV_BUGS } from './fixtures/bugs.js';

testSmallRun('hyperkv', 'bounded:seq2');
testBugs('hyperkv', HYPERKV_BUGS);
