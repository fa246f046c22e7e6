import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { MAIN, ROOT, runCli, scratchFolder, start, startCli } from './fixtures/run-cli.js';

test('--version and --help exit 0, and no command at all exits 2', async () => {
  const { version } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  expect(await runCli(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
  expect(await runCli(['help', 'check'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/--bail.*Examples:/s),
  });
  expect(await runCli([])).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('Usage:') });
});

test.each([
  ['chekc', "unknown command 'chekc'\n(Did you mean check?)"],
  ['help nothing', "unknown command 'nothing'"],
  ['check', 'no target is named, and there is no afterimage.config.ts here'],
  ['check nova pmfs', 'too many arguments'],
  ['check nova --stratgy 2cp', '(Did you mean --strategy?)'],
  ['check nova --strategy 3cp', 'Allowed choices are mech-2cp, 2cp'],
  ['check nova --jobs 1.5', 'Give a whole number from 1 to 256.'],
  ['check nova --option cpus', 'Write it as KEY=VALUE.'],
  ['check nova --report pdf=a', 'The formats are text, json'],
  ['check nova --output missing/a.json', 'cannot write missing/a.json: its folder does not exist'],
  ['check nova --baseline b.json', 'cannot read b.json'],
  ['check nova --update-baseline', '--update-baseline needs a file'],
  ['check nova --\x1b[2J', "unknown option '--\\x1b[2J'"],
])('`%s` exits 2 with one message', async (line, message) => {
  const { code, stdout, stderr } = await runCli(line.split(' '), { cwd: scratchFolder() });
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toContain(message);
  expect(stderr).toMatch(/^error: .*\n(\(Did you mean.*\n)?$/);
});

test('a reader that goes away is no error', async () => {
  const { child, done } = startCli(['list']);
  child.stdout.destroy();
  expect(await done).toMatchObject({ code: 0, stderr: '' });
});

test('an internal error is one line', async () => {
  const cwd = scratchFolder({ 'fault.cjs': "process.stdout.write = () => { throw new TypeError('a\\nb'); };" });
  expect(await start(process.execPath, ['-r', './fault.cjs', MAIN, 'list'], { cwd }).done).toMatchObject({
    code: 2,
    stderr: 'error: internal error: a\\nb (AFTERIMAGE_DEBUG=1 shows the stack)\n',
  });
});

test('list gives the bundled targets with their bugs, in both formats', async () => {
  const { targets } = JSON.parse((await runCli(['list', '--format', 'json'])).stdout);
  const { stdout } = await runCli(['list']);
  expect(targets.find(({ name }) => name === 'pmfs').bugs.length).toBeGreaterThan(0);
  const lines = stdout.split('\n\n')[0].split('\n');
  expect(lines.map((line) => line.split(/ +/, 2))).toEqual(targets.map(({ name, bugs }) => [name, `${bugs.length}`]));
  const named = (await runCli(['list', 'pmfs'])).stdout;
  expect(named.match(/(?<=^ {2})\S+/gm)).toEqual(targets.find(({ name }) => name === 'pmfs').bugs.map(({ id }) => id));
});
