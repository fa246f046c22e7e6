import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { type BugCase, problemsOf, quickCheck, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testHarmlessPoint, testWholeRuns } from '../fixtures/key-value-tests.js';

const ONE_SPLIT = fileURLToPath(new URL('fixtures/one-split.kv', import.meta.url));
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
    workloads: [ONE_SPLIT],
    check: 'durability',
    within: 'fillLeaf',
  },
  { id: 'nv-skiplist-update-in-two-stores', workloads: SHORT, check: 'stat', within: 'put', message: /is missing/ },
];

testWholeRuns('nv-skiplist', ONE_SPLIT);
testBugs('nv-skiplist', BUGS);
testBugsByDefault('nv-skiplist', BUGS);

test('an unflushed leaf is one finding, though it holds two structs and harms later operations too', async () => {
  const bug = 'nv-skiplist-split-flushes-one-leaf';
  const report = await quickCheck({ target: 'nv-skiplist', bug, workloads: ['bounded:seq2'], options: { slots: 4 } });
  expect(problemsOf(report)).toHaveLength(1);
});

testHarmlessPoint('nv-skiplist', 'split-without-fences', { workloads: ['bounded:seq2'], options: { slots: 4 } });
