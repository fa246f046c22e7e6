import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { scratchFolder, writeFiles } from '../fixtures/run-cli.js';
import { STARTER_WITHOUT_FENCE, WORKLOAD } from '../fixtures/starter.js';

const { check } = await createRequire(import.meta.url)('../fixtures/built-library.cjs');

test('check gives the report and its verdict, and heeds a baseline', async () => {
  const cwd = scratchFolder({ 'fs/target.ts': STARTER_WITHOUT_FENCE, workload: WORKLOAD });
  const options = {
    cwd,
    target: pathToFileURL(path.join(cwd, 'fs/target.ts')),
    workloads: ['workload'],
    jobs: 1,
    fixes: false,
  };
  const phases = [];
  const report = await check({ ...options, onProgress: ({ phase }) => phases.push(phase) });
  expect(report).toMatchObject({ passed: false, target: 'logfs', summary: { workloads: 1, complete: true } });
  expect(report.findings[0]).toMatchObject({ severity: 'bug', locations: { 0: { file: 'fs/target.ts' } } });
  expect(phases).toContain('checking');

  const accepted = report.findings.map(({ id, severity }) => ({ target: 'logfs', id, severity }));
  writeFiles(cwd, { 'b.json': JSON.stringify({ version: 1, accepted }) });
  expect(await check({ ...options, baseline: 'b.json' })).toMatchObject({ passed: true, staleBaseline: [] });
  expect(await check({ ...options, signal: AbortSignal.abort() })).toMatchObject({
    passed: false,
    summary: { interrupted: true },
  });
});

test('a compile that fails once the check is aborted still gives an interrupted report', async () => {
  const cwd = scratchFolder({ 'target.ts': 'export default ;' });
  const controller = new AbortController();
  const onProgress = () => setImmediate(() => controller.abort());
  const report = await check({ cwd, target: 'target.ts', signal: controller.signal, onProgress });
  expect(report).toMatchObject({ passed: false, findings: [], summary: { interrupted: true, complete: false } });
});

test.each([
  [{ target: 'nova', workload: ['ace:seq1'] }, 'check(): unknown key workload; did you mean workloads?'],
  [{}, 'check(): target is missing'],
  [new URL('data:,'), 'check(): target must be a name, a path or a file: URL'],
  ['no-such-target', 'no-such-target'],
])('it rejects bad input with an InputError (%#)', async (options, message) => {
  await expect(check(options)).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(message) });
});
