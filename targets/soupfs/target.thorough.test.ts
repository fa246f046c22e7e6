import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testFurtherRuns } from '../fixtures/tree-runs.js';
import { MOVE_TREE, SOUPFS_BUGS } from './fixtures/bugs.js';

testFurtherRuns('soupfs');
testBugsByDefault('soupfs', SOUPFS_BUGS);

test('a directory that a crash leaves with two names can be used and removed', async () => {
  await expectClean({ target: 'soupfs', workloads: MOVE_TREE, dedupe: false });
});
