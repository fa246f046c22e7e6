import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { NOVA_BUGS } from './fixtures/bugs.js';

testDefaultRun('nova');
testBugs('nova', NOVA_BUGS);
