import { testBugs, testDefaultRun } from '../fixtures/bug-tests.js';
import { BPFS_BUGS } from './fixtures/bugs.js';

testDefaultRun('bpfs');
testBugs('bpfs', BPFS_BUGS);
