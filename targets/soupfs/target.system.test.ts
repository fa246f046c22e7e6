import { test } from 'vitest';
import { expectClean, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testWholeRuns } from '../fixtures/tree-runs.js';
import { MOVE_TREE, SOUPFS_BUGS } from './fixtures/bugs.js';

testWholeRuns('soupfs');
testBugs('soupfs', SOUPFS_BUGS);
testBugsByDefault('soupfs', SOUPFS_BUGS);

test('a directory that a crash leaves with two names can be used and removed', async () => {
  await expectClean({ target: 'soupfs', workloads: MOVE_TREE, dedupe: false });
});
