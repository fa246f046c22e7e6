import { describe, expect, test } from 'vitest';
import { FILES, moduleText, unfenced } from '../../explorer/run/logs/fixtures/flag-program.js';
import { logOf } from '../../tracer/pm/store-log/fixtures/logs.js';
import { runCli, scratchFolder } from '../fixtures/run-cli.js';

const CHECK = ['check-log', 'bad.log', '--checker', 'check.mjs', '--jobs', '1'];

function checkWith(module, flags = [], files = {}) {
  const cwd = scratchFolder({ ...FILES, 'check.mjs': module, ...files });
  return runCli([...CHECK, '--format', 'json', ...flags], { cwd });
}

describe('a module', () => {
  test.each([
    ['returns a reason', 'console.log("noise"); return "no data"', 'rejects the image', 'no data'],
    ['rejects its promise', 'return Promise.reject(new RangeError("odd"))', 'throws', 'RangeError: odd'],
    ['never ends', 'for (;;);', 'times out after 1 s', undefined],
    ['exits', 'process.exit(0)', 'calls process.exit(0)', undefined],
  ])('that %s gives a finding, and the other states are still tested', async (_, onBad, deed, found) => {
    const { code, stdout } = await checkWith(moduleText(onBad), ['--timeout', '1']);
    const { findings, summary } = JSON.parse(stdout);
    expect([code, summary.crashStates, summary.complete]).toEqual([1, 4, true]);
    expect(findings.map((finding) => [finding.message, finding.found, finding.count])).toEqual([
      [`the checker ${deed} when the store at app.c:12 persists before the one at app.c:10`, found, 1],
    ]);
  });

  test('gets the markers and a fresh image of the whole pool', async () => {
    const module = `export default (image, { markers, regions }) => {
      const isFresh = image.length === 8200 && image[8199] === 9;
      image.fill(0xff);
      return isFresh && markers.join() === 'A.BEGIN,B.BEGIN,B.END' && regions.join() === 'A';
    };`;
    const files = { 'bad.log': logOf(['A.BEGIN', 'B.BEGIN', 'B.END', unfenced()], 8200), pool: Buffer.alloc(8200, 9) };
    expect(await checkWith(module, ['--image', 'pool'], files)).toMatchObject({ code: 0, stderr: '' });
  });

  test.each([
    ['has a syntax error', 'export default (', 'cannot start'],
    ['exports no function', 'export const check = 1;', 'its default export is no function'],
    ['returns a number', 'export default () => 0;', 'it returned 0'],
    [
      'breaks its word',
      'export const readOnly = true; export default (image) => { image[999] = 1; };',
      'wrote to its image',
    ],
  ])('that %s is an error', async (_, module, message) => {
    expect(await checkWith(module)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

test('no output may replace the image', async () => {
  const { code, stderr } = await checkWith(moduleText(), ['--image', 'pool', '--trace', 'pool'], {
    pool: Buffer.alloc(4096),
  });
  expect([code, stderr]).toEqual([2, expect.stringContaining('this run reads it')]);
});
