import { test } from 'vitest';
import { expectClean, testBugsByDefault, testDefaultRun } from '../fixtures/bug-tests.js';
import { testFurtherRuns } from '../fixtures/key-value-tests.js';
import { HYPERKV_BUGS } from './fixtures/bugs.js';

testFurtherRuns('hyperkv', 'bounded:seq1');
testBugsByDefault('hyperkv', HYPERKV_BUGS);

test.each(['hyperkv-node-reserved-unwritten', 'hyperkv-unlock-before-last-flush'])(
  '%s takes two threads',
  async (bug) => {
    await expectClean({ target: 'hyperkv', bug, workloads: ['bounded:seq1'], recoveryDepth: 0 });
  },
);
testDefaultRun('hyperkv', 'all its own');
