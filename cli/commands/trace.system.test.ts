import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ViewerSession } from '../../bench/viewer-session.js';
import { MAIN, runCli, scratchFolder } from '../fixtures/run-cli.js';
import { STARTER_WITHOUT_FENCE, starterWith, WORKLOAD } from '../fixtures/starter.js';

async function view(...args) {
  const session = new ViewerSession(args, { columns: 160, rows: 40, main: MAIN, env: { NO_COLOR: '1' } });
  onTestFinished(() => session.child.kill());
  await session.showing('quit');
  return session;
}

test('a saved trace runs crashes on the same source, and says why not on another', async () => {
  const cwd = scratchFolder({ 'target.ts': STARTER_WITHOUT_FENCE, 'w.txt': WORKLOAD });
  const file = join(cwd, 'run.trace');
  const saved = await runCli(['trace', cwd, '-w', 'w.txt', '--no-fixes', '-j', '1', '-o', file], { cwd });
  expect(saved).toEqual({ code: 0, stdout: '', stderr: expect.stringMatching(/^saved 1 finding, 2 workloads/) });

  const same = await view(file);
  await same.press('ca\r');
  await same.showing('recovery ran on the target');
  expect(same.rows.join('\n')).toContain('✓ after');
  expect(await same.quit()).toBe(0);

  appendFileSync(join(cwd, 'target.ts'), '\nexport const changed = 1;\n');
  const changed = await view(file);
  await changed.press('c');
  await changed.showing('is not the one that was checked');
  expect(await changed.quit()).toBe(0);
});

test("a report's crash within recovery is reached with one key", async () => {
  const report = join(scratchFolder(), 'report.json');
  const bug = ['pmfs', '--bug', 'pmfs-recovery-retires-journal-early', '-w', 'ace:seq1'];
  await runCli(['check', ...bug, '--bail', '--fail-on', 'bug', '--no-fixes', '-j', '1', '-o', report]);
  const session = await view(report);
  await session.press('\r');
  await session.showing('recovery from a crash at');
  expect(session.rows.join('\n')).toMatch(/ lost .*recoverJournal/s);
  await session.press('\r');
  await session.showing('finding:');
  expect(await session.quit()).toBe(0);
});

test('a recovery that blocks is stopped by Esc or by the timeout, and the next one runs', async () => {
  // Only a crash that keeps an entry's kind and loses its length blocks, and only once the check is over.
  const mark = join(scratchFolder(), 'checked');
  const isTorn = 'Entry.at(pm, tail).kind !== 0 && Entry.at(pm, tail).length === 0';
  const blocks = `if (${isTorn} && existsSync(${JSON.stringify(mark)})) /(a+)+b/.test("a".repeat(64));`;
  const target = starterWith('    for (let address = LOG_START;', `    ${blocks}\n    for (let address = LOG_START;`);
  const cwd = scratchFolder({
    'target.ts': `import { existsSync } from 'node:fs';\n${target}`,
    'w.txt': 'mkdir /A 0777\n',
  });
  const session = await view(cwd, '-w', join(cwd, 'w.txt'), '-j', '1', '--timeout', '2');
  appendFileSync(mark, '');
  await session.press('\r');
  await session.press('j\r/#3\r\rAg \r');
  await session.showing('running recovery');
  await session.press('\x1b');
  await session.showing('stopped running recovery');
  await session.press('\r');
  await session.showing('the target hung');
  await session.press('a\r');
  await session.showing('recovery ran on the target');
  expect(await session.quit()).toBe(0);
});
