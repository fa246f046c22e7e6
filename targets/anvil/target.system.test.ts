import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { ANVIL_BUGS } from './fixtures/bugs.js';

testSmallRun('anvil', 'bounded:seq1');
testBugs('anvil', ANVIL_BUGS);
