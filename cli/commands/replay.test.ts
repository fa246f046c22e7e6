import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runCli, scratchFolder, writeFiles } from '../fixtures/run-cli.js';
import { STARTER, STARTER_WITHOUT_FENCE, WORKLOAD } from '../fixtures/starter.js';

let text = '';
let finding = {};

const cwd = scratchFolder({ 'target.ts': STARTER_WITHOUT_FENCE, workload: WORKLOAD }, afterAll);

beforeAll(async () => {
  ({ stdout: text } = await runCli(
    ['check', 'target.ts', '-w', 'workload', '-j', '1', '--no-fixes', '--format', 'json'],
    { cwd },
  ));
  finding = JSON.parse(text).findings.find(({ check }) => check === 'recovery');
  // A report holds all that a replay needs.
  fs.rmSync(path.join(cwd, 'workload'));
});

function replay(source, ...flags) {
  writeFiles(cwd, { 'target.ts': source, 'r.json': text });
  return runCli(['replay', 'r.json', finding.id.slice(0, -2), ...flags], { cwd });
}

test('a finding is reproduced, and its image has the tail past an entry that is not whole', async () => {
  const { code, stdout } = await replay(STARTER_WITHOUT_FENCE, '--save-image', 'crash.img');
  expect([code, stdout]).toEqual([1, expect.stringMatching(/^bug\[recovery\].*\n\nreproduced: .*\n$/s)]);
  expect(stdout).not.toContain('has changed');
  const image = fs.readFileSync(path.join(cwd, 'crash.img'));
  const tail = image.readUInt32LE(0);
  expect([image.length, tail > 64, image.readBigUInt64LE(tail - 8)]).toEqual([8 * 2 ** 20, true, 0n]);
});

test('it says when the source has changed and the bug is still there', async () => {
  const { code, stdout } = await replay(`// A new line.\n${STARTER_WITHOUT_FENCE}`, '--format', 'json');
  expect([code, JSON.parse(stdout)]).toMatchObject([1, { version: 1, reproduced: true, sourceChanged: true }]);
});

test('it says when the bug is gone', async () => {
  expect(await replay(STARTER)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/has changed.*\n.*bug is gone/),
  });
});

test('it does not save the image over the report', async () => {
  expect(await replay(STARTER, '--save-image', 'r.json')).toMatchObject({
    code: 2,
    stderr: 'error: cannot write r.json: this run reads it\n',
  });
});
