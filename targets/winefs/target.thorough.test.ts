import { test } from 'vitest';
import { expectClean, testBugsByDefault } from '../fixtures/bug-tests.js';
import { testChipmunkFilesOneByOne } from '../fixtures/chipmunk.js';
import { testFurtherRuns } from '../pmfs/fixtures/whole-runs.js';
import { WINEFS_BUGS } from './fixtures/bugs.js';

const FAMILIES = ['many-files', 'remounts', 'full-device', 'fallocates'].map((family) => `extended:${family}`);

testFurtherRuns('winefs');
testBugsByDefault('winefs', WINEFS_BUGS);

test('relaxed mode passes on one CPU', async () => {
  await expectClean({ target: 'winefs', workloads: ['ace:seq1', 'extended'], options: { mode: 'relaxed', cpus: 1 } });
});

test('three CPUs and larger extents and chunks pass', async () => {
  const options = { cpus: 3, extentKiB: 16, chunkKiB: 8 };
  await expectClean({ target: 'winefs', workloads: ['ace:seq1', ...FAMILIES], options });
});

testChipmunkFilesOneByOne('winefs');
