import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT, runCli, scratchFolder, start } from '../cli/fixtures/run-cli.js';
import type { Report } from '../explorer/contract/report.js';

const cwd = scratchFolder({}, afterAll);
const BACKEND = 'node_modules/@zenfs/core/dist/backends/single_buffer.js';
let report: Report;

beforeAll(async () => {
  const filter = (file: string) => path.basename(file) !== 'node_modules';
  cpSync(path.join(ROOT, 'examples/zenfs'), cwd, { recursive: true, filter });
  const install = await start('npm', ['ci', '--no-audit', '--no-fund', '--prefer-offline'], { cwd }).done;
  expect(install.code, install.stderr).toBe(0);
  // An untraced write would end the check with code 2.
  const check = await runCli(['check', 'target.ts', '--report', 'json=report.json'], { cwd });
  expect(check.code, check.stderr).toBe(1);
  report = JSON.parse(readFileSync(path.join(cwd, 'report.json'), 'utf8'));
}, 300_000);

const findingWith = (message: RegExp) => report.findings.find((finding) => message.test(finding.message));

test('all of ace:seq1 runs', () => {
  expect(report.summary).toMatchObject({ workloads: 68, complete: true });
});

test('a lock that is left held is traced to the store that took it', () => {
  const finding = findingWith(/not a shared typed array/);
  expect(finding?.check).toBe('recovery');
  expect(finding?.locations).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ role: 'kept', file: BACKEND, function: 'MetadataBlock.lock' }),
      expect.objectContaining({ role: 'thrown', file: BACKEND, function: 'MetadataBlock.waitUnlocked' }),
    ]),
  );
});

test("a write through memium is traced back to ZenFS's own line", () => {
  const kept = findingWith(/checksum mismatch/)?.locations.find(({ role }) => role === 'kept');
  expect(kept?.file).toBe('node_modules/memium/dist/primitives.js');
  expect(kept?.callers).toContainEqual(
    expect.objectContaining({ file: BACKEND, function: 'SingleBufferStore.delete' }),
  );
});

test('every bug replays', async () => {
  const bugs = report.findings.filter(({ severity }) => severity === 'bug');
  expect(new Set(bugs.map(({ check }) => check))).toEqual(new Set(['operation', 'recovery', 'stat', 'write']));
  for (const { id, message } of bugs) {
    const { code, stdout } = await runCli(['replay', 'report.json', id], { cwd });
    expect({ code, stdout }).toEqual({ code: 1, stdout: expect.stringContaining(message) });
  }
});

test('ZenFS alone confirms the first', async () => {
  const { stdout } = await start(process.execPath, ['confirm.js'], { cwd }).done;
  expect(stdout.trim().split('\n')).toEqual([
    'before: mounts, with []',
    expect.stringMatching(/^during: does not mount: .*not a shared typed array/),
    'after: mounts, with ["foo"]',
  ]);
});
