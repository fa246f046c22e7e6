import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../../fixtures/sandbox.js';
import { OnFiles } from './fixtures/on-files.js';

const SEEDS = Number(process.env.AFTERIMAGE_FS_SEEDS ?? 40);
const CALLS = readFileSync(new URL('fixtures/random-calls.txt', import.meta.url), 'utf8');
const REAL_RUN = `${CALLS}
process.umask(0o022);
const logs = [];
for (let seed = 0; seed < ${SEEDS}; seed++) logs.push(await randomCalls(fs.mkdtempSync(process.argv[2]), seed));
console.log(JSON.stringify(logs));`;

test.runIf(process.platform === 'linux')(
  'random calls in every form give the results, errors and tree of the real node:fs',
  async () => {
    const folder = writeFiles({ 'real.mjs': REAL_RUN });
    const args = ['real.mjs', path.join(folder, 'run-')];
    const real: string[][] = JSON.parse(
      execFileSync(process.execPath, args, { cwd: folder, maxBuffer: 2 ** 28 }).toString(),
    );
    const target = await OnFiles.build(CALLS);
    expect(real).toHaveLength(SEEDS);
    for (const [seed, log] of real.entries()) {
      const ours = target.run('randomCalls', { seed }) as string[];
      const step = log.findIndex((entry, index) => entry !== ours[index]);
      expect.soft(ours[step], `seed ${seed}, step ${step}`).toBe(log[step]);
    }
  },
  120_000,
);
