import { testBugs, testSmallRun } from '../fixtures/bug-tests.js';
import { DKVS_BUGS } from './fixtures/bugs.js';

testSmallRun('dkvs', 'bounded:seq1');
testSmallRun('dkvs', 'bounded:seq1', { crash: 'owners' });
testBugs('dkvs', DKVS_BUGS);
