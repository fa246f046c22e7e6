import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { BOLT_BUGS } from './fixtures/bugs.js';

testSmallRun('bolt', 'bounded:seq1');
testBugs('bolt', BOLT_BUGS);
