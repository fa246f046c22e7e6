import fs from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { MAIN, runCli, scratchFolder, start, startCli } from '../fixtures/run-cli.js';

const OBSERVE = ['--observe', 'cat {}/f'];
const UNSYNCED = ['--', 'sh', '-c', 'echo new > "$1/t"; mv "$1/t" "$1/f"; echo saved', 'sh'];

/** Its temporary folder has a name that a shell would take for syntax. */
function project(files = {}) {
  const cwd = scratchFolder({ 'data/f': 'old\n', ...files });
  const TMPDIR = path.join(cwd, `t m'p"$(x)`);
  fs.mkdirSync(TMPDIR);
  const read = (file) => fs.readFileSync(path.join(cwd, file), 'utf8');
  const expectNoTrace = () => {
    expect(fs.readdirSync(TMPDIR)).toEqual([]);
    expect([fs.readdirSync(path.join(cwd, 'data')), read('data/f')]).toEqual([['f'], 'old\n']);
  };
  return { cwd, read, expectNoTrace, options: { cwd, env: { TMPDIR } } };
}

function isRunning(pid) {
  return fs.existsSync(`/proc/${pid}`) && !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
}

test('a saved recording is checked again and replayed with no program, no folder and no strace', async () => {
  const { cwd, read, options, expectNoTrace } = project({ 'bin/none': '' });
  const outputs = ['json', 'sarif', 'junit', 'github'].flatMap((format) => ['--report', `${format}=report.${format}`]);
  const saving = ['--save-recording', 'run.calls', ...outputs];
  const first = await runCli(['check-command', '--dir', 'data', ...OBSERVE, ...saving, ...UNSYNCED], options);
  expect(first.code, first.stderr).toBe(1);
  expect(first.stdout).toContain('the rename of t to f persists before the write to t');
  expectNoTrace();
  const { findings } = JSON.parse(read('report.json'));
  for (const format of ['sarif', 'junit', 'github']) expect(read(`report.${format}`)).toContain(findings[0].message);

  fs.rmSync(path.join(cwd, 'data'), { recursive: true });
  fs.symlinkSync('/bin/cat', path.join(cwd, 'bin/cat'));
  const bare = { cwd, env: { PATH: path.join(cwd, 'bin') } };
  const again = ['check-command', '--recording', 'run.calls', ...OBSERVE];
  const accepting = await runCli([...again, '--baseline', 'b.json', '--update-baseline', '--format', 'json'], bare);
  expect(JSON.parse(accepting.stdout).findings).toMatchObject(findings);
  expect((await runCli([...again, '--baseline', 'b.json'], bare)).code).toBe(0);

  const { id } = findings.find(({ check }) => check === 'stat');
  const replay = ['replay', 'report.json', id, '--save-image', 'crashed', ...OBSERVE];
  expect(await runCli(replay, bare)).toMatchObject({ code: 1, stdout: expect.stringContaining('reproduced') });
  expect(read('crashed/f')).toBe('');
  expect(await runCli(replay, bare)).toMatchObject({ code: 2, stderr: expect.stringContaining('exists already') });
});

test.each([
  ['there is no strace', {}, /strace cannot be run.*apt install strace/],
  [
    'tracing is forbidden',
    { 'bin/strace': '#!/bin/sh\necho "strace: ptrace(PTRACE_TRACEME, ...): Operation not permitted" >&2; exit 1' },
    /tracing is forbidden here.*SYS_PTRACE/,
  ],
])('it says so if %s', async (_, files, message) => {
  const { cwd, options, expectNoTrace } = project({ 'bin/none': '', ...files });
  for (const file of Object.keys(files)) fs.chmodSync(path.join(cwd, file), 0o755);
  fs.symlinkSync('/usr/bin/mkfifo', path.join(cwd, 'bin/mkfifo'));
  const env = { ...options.env, PATH: path.join(cwd, 'bin') };
  const { code, stderr } = await runCli(['check-command', '--dir', 'data', ...OBSERVE, ...UNSYNCED], { cwd, env });
  expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  expectNoTrace();
});

test('a program that never ends is ended, with the daemon that it has started', async () => {
  const { read, options, expectNoTrace } = project();
  const program = ['sh', '-c', 'setsid sleep 100 & echo $! > pid'];
  const { code, stderr } = await runCli(
    ['check-command', '--dir', 'data', ...OBSERVE, '--timeout', '2', '--', ...program],
    options,
  );
  expect([code, stderr]).toEqual([2, expect.stringContaining('had not ended after 2 s')]);
  await vi.waitUntil(() => !isRunning(read('pid').trim()), 10_000);
  expectNoTrace();
});

const WAITS = 'echo $$ > pid.new; mv pid.new pid; exec sleep 100';

test.each([
  ['the program', [...OBSERVE, '--', 'sh', '-c', WAITS]],
  ['a checker', ['--checker', `chmod 0 {}; ${WAITS}`, ...UNSYNCED]],
])('Ctrl-C during %s leaves no process and no folder', async (_, args) => {
  const { cwd, read, options, expectNoTrace } = project();
  const { child, done } = startCli(['check-command', '--dir', 'data', ...args], options);
  await vi.waitUntil(() => fs.existsSync(path.join(cwd, 'pid')), 60_000);
  child.kill('SIGINT');
  const { code, stdout, stderr } = await done;
  expect([code, stdout + stderr]).toEqual([2, expect.stringContaining('interrupted')]);
  await vi.waitUntil(() => !isRunning(read('pid').trim()), 10_000);
  expectNoTrace();
});

test('the program gets our standard input', async () => {
  const { options } = project();
  const script = `echo 'cd "$1"; echo new > t; sync t; mv t f; sync .' | "$@"`;
  const command = [process.execPath, MAIN, 'check-command', '--dir', 'data', ...OBSERVE, '--', 'sh', '-s'];
  expect(await start('sh', ['-c', script, 'sh', ...command], options).done).toMatchObject({ code: 0, stderr: '' });
});
