import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { HYPERKV_BUGS } from './fixtures/bugs.js';

testDefaultRun('hyperkv', 'all its own');
testBugs('hyperkv', HYPERKV_BUGS);
