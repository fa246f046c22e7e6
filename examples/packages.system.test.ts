import { cpSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT, scratchFolder, start } from '../cli/fixtures/run-cli.js';
import { checkInProcess } from '../explorer/run/in-process.js';

const cwd = scratchFolder({}, afterAll);

beforeAll(async () => {
  const filter = (file: string) => path.basename(file) !== 'node_modules';
  cpSync(path.join(ROOT, 'examples/packages'), cwd, { recursive: true, filter });
  const install = await start('npm', ['ci', '--no-audit', '--no-fund', '--prefer-offline'], { cwd }).done;
  expect(install.code, install.stderr).toBe(0);
}, 300_000);

async function findingsOf(name: string, model?: 'kill') {
  const request = { target: `${name}.js`, cwd, model, workloads: ['bounded:seq2'], shrink: false, fixes: false };
  return (await checkInProcess(request)).findings;
}

const checksOf = (findings) => [...new Set(findings.map(({ check }) => check))];

test.each(['write-file-atomic', 'atomically', 'conf'])('%s is never damaged, but can undo a save', async (name) => {
  const findings = await findingsOf(name);
  expect(checksOf(findings)).toEqual(['durability']);
  expect(findings[0].locations[0].file).toBe(`${name}.js`);
  expect(await findingsOf(name, 'kill')).toEqual([]);
});

test('lowdb can be left empty by a power cut, and not by a kill', async () => {
  const findings = await findingsOf('lowdb');
  expect(checksOf(findings)).toEqual(['recovery', 'durability']);
  expect(findings[0].message).toMatch(/^db\.json is empty: the rename at steno\S+ \(from lowdb\.js:\d+\) persisted/);
  expect(await findingsOf('lowdb', 'kill')).toEqual([]);
});

test.each([
  ['node-persist', /is empty/],
  ['fs-extra', /is empty/],
  ['nedb', /is cut short at 4096 bytes/],
  ['dirty', /is cut short at 4096 bytes/],
])('%s is damaged by a kill, also of a real process', async (name, damage) => {
  expect(await findingsOf(name, 'kill')).toMatchObject([{ check: 'recovery', message: expect.stringMatching(damage) }]);
  expect(checksOf(await findingsOf(name))).toEqual(['recovery', 'durability']);
  expect((await start(process.execPath, ['confirm.js', name], { cwd }).done).stdout).toMatch(/^does not open/);
});
