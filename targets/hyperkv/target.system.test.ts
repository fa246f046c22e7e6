import { test } from 'vitest';
import { expectClean, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testWholeRuns } from '../fixtures/key-value-tests.js';
import { HYPERKV_BUGS } from './fixtures/bugs.js';

testWholeRuns('hyperkv', 'bounded:seq1');
testBugs('hyperkv', HYPERKV_BUGS);
testBugsByDefault('hyperkv', HYPERKV_BUGS);

test.each(['hyperkv-node-reserved-unwritten', 'hyperkv-unlock-before-last-flush'])(
  '%s takes two threads',
  async (bug) => {
    await expectClean({ target: 'hyperkv', bug, workloads: ['bounded:seq1'], recoveryDepth: 0 });
  },
);
