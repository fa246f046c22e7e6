import { type BugCase, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testHarmlessPoint, testWholeRuns } from '../fixtures/key-value-tests.js';

const SHORT = ['bounded:seq1'];
const BUGS: BugCase[] = [
  { id: 'nv-skiplist-bit-before-slot', workloads: SHORT, check: 'stat', within: 'writeSlot' },
  { id: 'nv-skiplist-clean-flag-kept', workloads: ['bounded:seq2'], check: 'stat', message: /scan and get disagree/ },
  {
    id: 'nv-skiplist-full-leaf-update-in-place',
    workloads: ['extended:full-nodes'],
    check: 'stat',
    within: 'writeSlot',
    message: /has a wrong value/,
  },
  {
    id: 'nv-skiplist-split-flushes-one-leaf',
    workloads: ['extended:extreme-keys'],
    check: 'durability',
    within: 'fillLeaf',
  },
  { id: 'nv-skiplist-update-in-two-stores', workloads: SHORT, check: 'stat', within: 'put', message: /is missing/ },
];

testWholeRuns('nv-skiplist', 'extended:extreme-keys');
testBugs('nv-skiplist', BUGS);
testBugsByDefault('nv-skiplist', BUGS);
testHarmlessPoint('nv-skiplist', 'split-without-fences', { workloads: ['bounded:seq2'], options: { slots: 4 } });
