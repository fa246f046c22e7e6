import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ViewerSession } from '../../bench/viewer-session.js';
import { MAIN, runCli, scratchFolder } from '../fixtures/run-cli.js';
import { SAVED_TRACE, savedTrace } from '../viewer/fixtures/drive.js';

const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';
const COLOUR = new RegExp(`${'\x1b'}\\[[\\d;]*m`);

test.each([
  ['q', { CI: 'true' }, 0, true],
  ['SIGTERM', { NO_COLOR: '1' }, 2, false],
])('%s with %o gives the terminal back', async (ending, env, code, hasColour) => {
  const session = new ViewerSession([SAVED_TRACE], { columns: 80, rows: 24, main: MAIN, env });
  await session.showing('quit');
  await session.press('\r');
  await session.showing('sfence');
  if (ending === 'q') session.quit();
  else session.child.kill(ending);
  expect(await session.exitCode).toBe(code);
  expect(session.stdout).toContain(LEAVE);
  expect(session.stderr).toBe('[raw][cooked]');
  expect(COLOUR.test(session.stdout)).toBe(hasColour);
});

test('without a terminal it prints the findings and the table', async () => {
  const { code, stdout } = await runCli(['view', SAVED_TRACE]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/^bug\[recovery\].*# operation 1: mkdir/s);
  expect(stdout).toMatch(/^ +7 +store +0x0 +8 +0x40 +0x60 +superblock\.tail +9 +broken +target\.ts:95 +log: 2 tail$/m);
  expect(stdout).not.toContain('\x1b');
});

test('a report whose target is elsewhere still shows its findings', async () => {
  const cwd = scratchFolder({ 'report.json': JSON.stringify(savedTrace().report) });
  const { code, stdout } = await runCli(['view', 'report.json'], { cwd });
  expect(code).toBe(0);
  expect(stdout).toMatch(/lost store: entry\.length.*no events to show: .*unknown target "logfs"/s);
});

test.each([
  [['cut'], 'cut is cut off: it has 99 of its'],
  [['foreign.bin'], 'foreign.bin is not an Afterimage trace'],
  [['cut', '--seed', '1'], 'cut is a saved run, whose settings are fixed'],
])('view %j is refused', async (args, message) => {
  const cwd = scratchFolder({ cut: readFileSync(SAVED_TRACE).subarray(0, 99), 'foreign.bin': '\x7fELF' });
  expect(await runCli(['view', ...args], { cwd })).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(`error: ${message}`),
  });
});
