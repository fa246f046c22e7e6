import { type BugCase, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testHarmlessPoint, testWholeRuns } from '../fixtures/key-value-tests.js';

const workloads = ['bounded:seq1'];
const BUGS: BugCase[] = [
  { id: 'hyperkv-abandoned-node-leaks', workloads, check: 'recovery', message: /has leaked/ },
  { id: 'hyperkv-checksum-omits-value', workloads, check: 'stat', within: 'describeUpdate' },
  { id: 'hyperkv-locks-survive-crash', workloads, check: 'recovery', within: 'lock', message: /still locked/ },
  { id: 'hyperkv-modify-unflushed', workloads, check: 'recovery', within: 'link' },
  { id: 'hyperkv-one-barrier-for-node-and-entry', workloads, check: 'recovery', within: 'insert' },
  { id: 'hyperkv-replay-relinks-node', workloads, check: 'stat', message: /scan gives key \d+ twice/ },
];

testWholeRuns('hyperkv', 'bounded:seq1');
testBugs('hyperkv', BUGS);
testBugsByDefault('hyperkv', BUGS);
testHarmlessPoint('hyperkv', 'unlock-before-last-flush', { workloads, recoveryDepth: 0 });
