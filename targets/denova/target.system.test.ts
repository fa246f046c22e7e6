import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { DUPLICATE_BUGS, RECORD_BUGS } from './fixtures/bugs.js';

testDefaultRun('denova', 'all its own');
testBugs('denova', [...RECORD_BUGS, ...DUPLICATE_BUGS]);
