import { expect, test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testFurtherRuns } from '../fixtures/tree-runs.js';
import { BPFS_BUGS, MERGE } from './fixtures/bugs.js';

testFurtherRuns('bpfs');
testBugsByDefault('bpfs', BPFS_BUGS);

test('with durableAt=sync every crash leaves a prefix of the calls', async () => {
  await expectClean({
    target: 'bpfs',
    options: { durableAt: 'sync' },
    workloads: ['ace:seq1', 'extended:syncs', 'extended:renames'],
  });
});

test('merging free records for a long name changes nothing that a crash can show', async () => {
  const { coverage } = await expectClean({ target: 'bpfs', workloads: MERGE, strategy: '2cp' });
  expect(coverage.unreached.filter((site) => site.file.endsWith('namespace.ts'))).toEqual([]);
});
