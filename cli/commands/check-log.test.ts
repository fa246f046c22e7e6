import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FILES, moduleText, unfenced } from '../../explorer/store-log/fixtures/flag-program.js';
import { logOf } from '../../tracer/store-log/fixtures/logs.js';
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

test('a finding goes through the reporters, the baseline, replay and the viewer', async () => {
  const cwd = scratchFolder({ ...FILES, 'app.c': `${'\n'.repeat(11)}root->flag = 1;\n` });
  const cli = (...args) => runCli(args, { cwd });
  const read = (name) => fs.readFileSync(join(cwd, name), 'utf8');
  const reports = ['json=r.json', 'sarif=r.sarif', 'junit=r.xml', 'github=r.txt'].flatMap((pair) => ['--report', pair]);
  const checked = await cli(...CHECK, ...reports, '--trace', 'r.trace');
  expect(checked).toMatchObject({ code: 1, stdout: expect.stringContaining('> 12 | root->flag = 1;') });
  expect(JSON.parse(read('r.sarif')).runs[0].results[0].locations[0].physicalLocation.region).toEqual({
    startLine: 12,
  });
  expect(read('r.xml')).toContain('file="app.c" line="12"');
  expect(read('r.txt')).toContain('::error file=app.c,line=12,');

  const [{ id }] = JSON.parse(read('r.json')).findings;
  const replayed = await cli('replay', 'r.json', id, '--checker', 'sh check.sh', '--save-image', 'crash.img');
  expect(replayed).toMatchObject({ code: 1, stdout: expect.stringContaining('reproduced: it fails') });
  expect(fs.readFileSync(join(cwd, 'crash.img')).equals(Buffer.alloc(4096).fill(1, 0, 1))).toBe(true);
  expect(await cli('replay', 'r.json', id)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--checker check.mjs'),
  });
  for (const file of ['r.trace', 'r.json'])
    expect((await cli('trace', file)).stdout).toMatch(/store.*app\.c:10.*clwb.*sfence/s);

  await cli(...CHECK, '--baseline', 'accepted.json', '--update-baseline');
  fs.writeFileSync(join(cwd, 'bad.log'), logOf(unfenced(5)));
  expect((await cli(...CHECK, '--baseline', 'accepted.json')).code).toBe(0);
  const stale = await cli('replay', 'r.json', id, '--save-image', 'crash.img');
  expect(stale).toMatchObject({ code: 2, stderr: expect.stringContaining('bad.log has changed') });
});

test('no output may replace the image', async () => {
  const { code, stderr } = await checkWith(moduleText(), ['--image', 'pool', '--trace', 'pool'], {
    pool: Buffer.alloc(4096),
  });
  expect([code, stderr]).toEqual([2, expect.stringContaining('this run reads it')]);
});
