import { fileURLToPath } from 'node:url';
import { type BugCase, testBugs, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testWholeRuns } from '../fixtures/key-value-tests.js';

const [ONE_SPLICE, TWO_MERGES] = ['one-splice', 'two-merges'].map((name) =>
  fileURLToPath(new URL(`fixtures/${name}.kv`, import.meta.url)),
);
const BUGS: BugCase[] = [
  { id: 'listdb-boundary-before-checkpoint', workloads: [ONE_SPLICE], check: 'stat', within: 'linkEntries' },
  { id: 'listdb-entry-without-checksum', workloads: [ONE_SPLICE], check: 'stat', within: 'appendEntry' },
  { id: 'listdb-merge-before-checkpoint', workloads: [TWO_MERGES], check: 'stat', message: /is missing/ },
  { id: 'listdb-merge-redone-blindly', workloads: [ONE_SPLICE], check: 'recovery', message: /does not end/ },
  { id: 'listdb-splice-stores-swapped', workloads: [TWO_MERGES], check: 'stat', within: 'splice' },
];

testWholeRuns('listdb', TWO_MERGES);
testBugs('listdb', BUGS);
testBugsByDefault('listdb', BUGS);
