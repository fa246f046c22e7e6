import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { FEATHERSTITCH_BUGS } from './fixtures/bugs.js';

testSmallRun('featherstitch', 'ace:seq1');
testSmallRun('featherstitch', 'ace:seq1', { mode: 'journal' });
testBugs('featherstitch', FEATHERSTITCH_BUGS);
