import { test } from 'vitest';
import { expectClean, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testWholeRuns } from '../fixtures/tree-runs.js';
import { BPFS_BUGS } from './fixtures/bugs.js';

testWholeRuns('bpfs');
testBugs('bpfs', BPFS_BUGS);
testBugsByDefault('bpfs', BPFS_BUGS);

test('with durableAt=sync every crash leaves a prefix of the calls', async () => {
  await expectClean({ target: 'bpfs', options: { durableAt: 'sync' }, workloads: ['ace:seq1', 'extended:syncs'] });
});
