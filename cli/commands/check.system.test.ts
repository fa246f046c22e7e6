import fs from 'node:fs';
import path from 'node:path';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { runCli, scratchFolder, start, startCli, writeFiles } from '../fixtures/run-cli.js';
import { lineOf, STARTER, STARTER_WITHOUT_FENCE, starterWith, WORKLOAD } from '../fixtures/starter.js';

const folder = scratchFolder({}, afterAll);

/** Always in the same place, since a compiled target is cached by its path and text. */
function project(source, files = {}) {
  fs.rmSync(folder, { recursive: true });
  writeFiles(folder, { 'fs/target.ts': source, workload: WORKLOAD, ...files });
  return folder;
}

const check = (cwd, ...flags) =>
  runCli(['check', 'fs/target.ts', '-w', 'workload', '-j', '1', '--no-fixes', ...flags], { cwd });
const read = (cwd, name) => fs.readFileSync(path.join(cwd, name), 'utf8');

test('one run writes every format, and --output leaves standard output empty', async () => {
  const cwd = project(STARTER_WITHOUT_FENCE);
  const files = ['text=a.txt', 'sarif=a.sarif', 'junit=a.xml', 'github=a.log'].flatMap((pair) => ['--report', pair]);
  const result = await check(cwd, '--format', 'json', '--output', 'a.out', ...files);
  expect(result).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(/^logfs failed: .*\n$/) });
  const [{ id, severity, locations }] = JSON.parse(read(cwd, 'a.out')).findings;
  expect(severity).toBe('bug');
  expect(locations).toContainEqual(
    expect.objectContaining({ role: 'kept', line: lineOf(STARTER, 'superblock.tail = end') }),
  );
  expect(read(cwd, 'a.txt')).toContain(`afterimage replay a.out ${id}`);
  for (const name of ['a.sarif', 'a.xml', 'a.log']) expect(read(cwd, name)).toContain(id);
});

test('a baseline accepts old findings where they move, fails new ones and names stale ones', async () => {
  const cwd = project(STARTER_WITHOUT_FENCE);
  const withSource = (source) => {
    writeFiles(cwd, { 'fs/target.ts': source });
    return check(cwd, '--baseline', 'b.json');
  };
  expect((await check(cwd, '--baseline', 'b.json', '--update-baseline')).code).toBe(0);
  const [{ id }] = JSON.parse(read(cwd, 'b.json')).accepted;

  const moved = await withSource(`// A new line.\n\n${STARTER_WITHOUT_FENCE}`);
  expect(moved).toMatchObject({ code: 0, stdout: expect.stringContaining(`(accepted, ${id})`) });
  expect(moved.stdout).not.toContain('stale');
  expect((await withSource(starterWith("pm.persist(superblock, 'tail');", ''))).code).toBe(1);
  expect(await withSource(STARTER)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(`entry ${id} matches nothing`),
  });
});

test("a bare check runs the config's targets, and one that is missing costs no other", async () => {
  const config = (targets) => ({
    'afterimage.config.ts': `import { defineConfig } from 'afterimage';
      export default defineConfig({ targets: ${JSON.stringify(targets)}, workloads: ['workload'], jobs: 1, fixes: false, format: 'json' });`,
  });
  const cwd = project(STARTER_WITHOUT_FENCE, config(['./fs', { target: 'fs/target.ts', model: 'eadr' }]));
  const both = await runCli(['check', '--seed', '3'], { cwd });
  const outline = JSON.parse(both.stdout).reports.map(({ findings, settings }) => [
    findings[0]?.severity === 'bug',
    settings.seed,
  ]);
  expect([both.code, ...outline]).toEqual([1, [true, 3], [false, 3]]);

  writeFiles(cwd, config(['gone/target.ts', 'fs/target.ts']));
  const one = await runCli(['check'], { cwd });
  expect(one).toMatchObject({ code: 2, stderr: expect.stringContaining('gone/target.ts was not checked') });
  expect(JSON.parse(one.stdout).summary).toMatchObject({ workloads: 1, complete: false });
});

test('a target may span files, use its own tsconfig and import a package', async () => {
  const source = starterWith('const LOG_START = 64;', "import { LOG_START } from '#layout';");
  const cwd = project(source, {
    'fs/tsconfig.json': JSON.stringify({ compilerOptions: { paths: { '#layout': ['./deep/layout.ts'] } } }),
    'fs/deep/layout.ts': "import { LINE } from 'sizes';\nexport const LOG_START: number = LINE;",
    'node_modules/sizes/package.json': '{ "name": "sizes", "type": "module", "main": "index.js" }',
    'node_modules/sizes/index.js': 'export const LINE = 64;',
    'node_modules/sizes/index.d.ts': 'export const LINE: number;',
  });
  expect(await check(cwd)).toMatchObject({ code: 0, stderr: '' });
});

test('workloads as people save them give the same report, and a README among them is named', async () => {
  const untidy = `\ufeff${WORKLOAD.replaceAll(' ', ' \t').replaceAll('\n', ' \r\n\r\n').replace('open', 'OPEN').trimEnd()}`;
  const cwd = project(STARTER_WITHOUT_FENCE, { 'my "work" <loads>/one': WORKLOAD });
  const run = async () => {
    const { stdout } = await runCli(
      ['check', 'fs', '-w', 'my "work" <loads>', '-j', '1', '--no-fixes', '--format', 'json'],
      { cwd },
    );
    const { findings, summary, notes } = JSON.parse(stdout);
    return { findings, states: summary.crashStates, notes };
  };
  const clean = await run();
  writeFiles(cwd, { 'my "work" <loads>/one': Buffer.from(untidy, 'utf16le'), 'my "work" <loads>/README.md': 'Ours.' });
  expect(clean.findings.length).toBeGreaterThan(0);
  expect(await run()).toEqual({ ...clean, notes: [expect.stringContaining('README.md'), ...clean.notes] });
});

describe('an interrupted run', () => {
  // The target opens a pipe when a worker is in it, and then keeps that worker busy for good.
  const source = `import { readFileSync } from 'node:fs';\n${starterWith(
    '  mkdir(path: string): void {',
    `  mkdir(path: string): void {
    readFileSync('started');
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`,
  )}`;

  test.each(['SIGINT', 'SIGTERM'])('by %s exits 2, with a report marked incomplete and no baseline', async (signal) => {
    const cwd = project(source);
    const started = path.join(cwd, 'started');
    await start('mkfifo', [started]).done;
    const flags = ['-w', 'workload', '--timeout', '250', '-o', 'r.json', '--baseline', 'b.json', '--update-baseline'];
    const { child, done } = startCli(['check', 'fs', '-j', '1', ...flags], { cwd });
    // This throws until the pipe has a reader.
    await vi.waitFor(
      () => fs.closeSync(fs.openSync(started, fs.constants.O_WRONLY | fs.constants.O_NONBLOCK)),
      120_000,
    );
    child.kill(signal);
    expect(await done).toMatchObject({ code: 2, stderr: expect.stringContaining('was interrupted') });
    expect(JSON.parse(read(cwd, 'r.json')).summary).toMatchObject({ complete: false, interrupted: true });
    expect(fs.readdirSync(cwd)).toEqual(['fs', 'r.json', 'started', 'workload']);
  });
});
