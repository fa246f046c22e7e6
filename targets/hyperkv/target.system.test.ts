import { testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testHarmlessPoint, testWholeRuns } from '../fixtures/key-value-tests.js';
import { HYPERKV_BUGS } from './fixtures/bugs.js';

testWholeRuns('hyperkv', 'bounded:seq1');
testBugs('hyperkv', HYPERKV_BUGS);
testBugsByDefault('hyperkv', HYPERKV_BUGS);
testHarmlessPoint('hyperkv', 'unlock-before-last-flush', { workloads: ['bounded:seq1'], recoveryDepth: 0 });
