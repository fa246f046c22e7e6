import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testChipmunkFilesOneByOne } from '../fixtures/chipmunk.js';
import { PMFS_BUGS } from './fixtures/bugs.js';
import { testFurtherRuns } from './fixtures/whole-runs.js';

testFurtherRuns('pmfs');
testBugsByDefault('pmfs', PMFS_BUGS);

test('the generations start again safely, in recovery and at a wrap', async () => {
  const target = fileURLToPath(new URL('fixtures/last-generation.ts', import.meta.url));
  const { coverage } = await expectClean({ target, workloads: ['ace:seq1', 'extended:journal-wrap'] });
  expect(coverage.unreached.filter((site) => site.file.endsWith('journal.ts'))).toEqual([]);
});

testChipmunkFilesOneByOne('pmfs');
