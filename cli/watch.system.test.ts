import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runCli, scratchFolder, startCli, writeFiles } from './fixtures/run-cli.js';
import { STARTER, STARTER_WITHOUT_FENCE, starterWith } from './fixtures/starter.js';

const CHECK = ['check', 'target.ts', '--workload', 'ace:seq1'];

test('each save is checked, an error does not end the watch, and the last report is that of a fresh run', async () => {
  const cwd = scratchFolder({ 'target.ts': STARTER });
  const { child, done } = startCli([...CHECK, '--watch', '--report', 'json=report.json'], { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const afterSaving = async (source) => {
    output = '';
    if (source) writeFiles(cwd, { 'target.ts': source });
    await vi.waitFor(() => expect(output).toContain('Waiting for a change'), { timeout: 120_000 });
    return output;
  };

  expect(await afterSaving()).toContain('logfs passed');
  expect(await afterSaving(starterWith('pm.fence();', 'pm.fense();'))).toMatch(/target\.ts:\d+.*fense/);
  expect(await afterSaving(STARTER_WITHOUT_FENCE)).toMatch(/bug\[.*from a quick try/s);
  child.kill('SIGINT');
  expect((await done).code).toBe(1);

  const timeless = (text) => JSON.parse(text, (key, value) => (key === 'durationMs' ? 0 : value));
  const fresh = await runCli([...CHECK, '--format', 'json'], { cwd });
  expect(timeless(fs.readFileSync(path.join(cwd, 'report.json'), 'utf8'))).toEqual(timeless(fresh.stdout));
});
