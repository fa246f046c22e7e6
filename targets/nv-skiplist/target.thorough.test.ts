import { expect, test } from 'vitest';
import { expectClean, problemsOf, quickCheck, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testFurtherRuns, testHarmlessPoint } from '../fixtures/key-value-tests.js';
import { NV_SKIPLIST_BUGS, ONE_SPLIT } from './fixtures/bugs.js';

testFurtherRuns('nv-skiplist', ONE_SPLIT);
testBugsByDefault('nv-skiplist', NV_SKIPLIST_BUGS);

test('an unflushed leaf is one finding, though it holds two structs and harms later operations too', async () => {
  const bug = 'nv-skiplist-split-flushes-one-leaf';
  const report = await quickCheck({ target: 'nv-skiplist', bug, workloads: ['bounded:seq2'], options: { slots: 4 } });
  expect(problemsOf(report)).toHaveLength(1);
});

test('the new leaves that are used too early take two threads', async () => {
  await expectClean({ target: 'nv-skiplist', bug: 'nv-skiplist-new-leaves-used-before-swap', workloads: [ONE_SPLIT] });
});

testHarmlessPoint('nv-skiplist', 'split-without-fences', { workloads: ['bounded:seq2'], options: { slots: 4 } });
testHarmlessPoint('nv-skiplist', 'split-without-fences', {
  workloads: ['overlap:bounded:seq2'],
  options: { slots: 4 },
  strategy: 'mech-2cp',
});
