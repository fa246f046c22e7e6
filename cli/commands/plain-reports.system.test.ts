import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchFolder } from '../fixtures/run-cli.js';
import { lineOf, starterWith } from '../fixtures/starter.js';

test('a definition without a required key gets one sentence', async () => {
  const source = starterWith(/ {2}deviceSize: .*\n/.exec(starterWith('', ''))[0], '');
  const { code, stderr } = await runCli(['check', 'target.ts'], { cwd: scratchFolder({ 'target.ts': source }) });
  expect(code).toBe(2);
  expect(stderr).toMatch(/target\.ts:\d+.*deviceSize/);
  expect(stderr).not.toContain('TS2345');
});

test('a recovery that clears its log too early is blamed for that alone, with both crashes', async () => {
  const source = fs.readFileSync(path.join(import.meta.dirname, '../fixtures/early-clear.js'), 'utf8');
  const cwd = scratchFolder({ 'target.mjs': source });
  const { stdout } = await runCli(['check', 'target.mjs', '--workload', 'bounded:seq1'], { cwd });
  expect(stdout.match(/(?<=--> target\.mjs:)\d+/g)).toEqual([`${lineOf(source, '// too early')}`]);
  expect(stdout).toMatch(/first crash: during move.*second crash: during recovery.*too early/s);
});
