import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runCli, scratchFolder } from '../fixtures/run-cli.js';

const DATA = join(ROOT, '../shared/data/store-logs');
const readJson = (name) => JSON.parse(fs.readFileSync(join(DATA, name), 'utf8'));

const IS_CONSISTENT = {
  list: `(image) => {
    for (let id = image.readUInt32LE(0); id !== 0; id = image.readUInt32LE(16 + 16 * id)) {
      if (image.readInt32LE(8 + 16 * id) === 0) return false;
    }
    return true;
  }`,
  simple: '(image) => image[12] === 0 || (image[0] === image[4] && image[4] === image[8])',
  flushes: '() => true',
};

/** Checks a log, and gives also the distinct images that the checker saw, without their trailing zeros. */
async function check(log, ...flags) {
  const module = `import fs from 'node:fs';
    export default (image) => {
      const consistent = (${IS_CONSISTENT[/^[a-z]+/.exec(log)[0]]})(image);
      const isRestZeros = image.subarray(512).equals(Buffer.alloc(image.length - 512));
      fs.appendFileSync('seen', image.toString('hex', 0, 512).replace(/(00)*$/, '') + ' ' + (consistent && isRestZeros) + '\\n');
      return consistent;
    };`;
  const cwd = scratchFolder({ 'check.mjs': module });
  const args = ['check-log', join(DATA, log), '--checker', 'check.mjs', '--format', 'json', ...flags];
  const { code, stdout } = await runCli(args, { cwd });
  return {
    code,
    ...JSON.parse(stdout),
    seen: new Set(fs.readFileSync(join(cwd, 'seen'), 'utf8').split('\n').slice(0, -1)),
  };
}

test.each(readJson('expected-line-order.json'))(
  'exhaustive gives exactly the reachable images of $log',
  async ({ log, images }) => {
    const { seen, summary } = await check(log, '--strategy', 'exhaustive');
    expect(seen).toEqual(new Set(images.map(({ hex, consistent }) => `${hex.replace(/(00)*$/, '')} ${consistent}`)));
    expect(summary).toMatchObject({ crashStates: images.length, complete: true });
  },
);

// Without the one run that reorders nothing, and so misses the bug.
const RUNS = readJson('expected.json').filter(({ markers }) => !markers?.endsWith('=NoReorderDoCheck'));
const VERDICTS = [...new Map(RUNS.map(({ log, exit }) => [`${log} ${exit}`, { log, exit }])).values()];

test.each(VERDICTS)("the verdict on $log is pmreorder's", async ({ log, exit }) => {
  expect((await check(log)).code).toBe(exit);
});

test("list-bad's one finding names the store of the head, and then that of the value", async () => {
  const { findings } = await check('list-bad.storelog', '--skip-region', 'pmem_memset_persist');
  expect(
    findings.map(({ locations, count }) => [count, ...locations.map(({ file, line }) => `${file}:${line}`)]),
  ).toEqual([[3, 'pmreorder_list.c:123', 'pmreorder_list.c:126']]);
});

test('a log of flushes in odd orders ends with the image that pmreorder ends with', async () => {
  const { code, seen } = await check('flushes.storelog');
  const final = [1, 2, 8, 5, 6].map((byte) => `0${byte}`.repeat(64)).join('');
  expect([code, seen.has(`${final} true`)]).toEqual([0, true]);
});
