import { readFileSync } from 'node:fs';
import path from 'node:path';
import { createDevice } from 'afterimage';
import { expect, test } from 'vitest';
import starter from '../../examples/file-system/target.js';
import { runCli, scratchFolder } from '../fixtures/run-cli.js';
import { STARTER } from '../fixtures/starter.js';

test('init makes the folder, writes the starter and says what comes next', async () => {
  const cwd = scratchFolder();
  const { code, stdout } = await runCli(['init', 'new/my fs'], { cwd });
  expect([code, stdout]).toEqual([0, expect.stringContaining("afterimage check 'new/my fs/target.ts'")]);
  expect(readFileSync(path.join(cwd, 'new/my fs/target.ts'), 'utf8')).toBe(STARTER);
});

test('init --domain key-value writes the key-value starter', async () => {
  const cwd = scratchFolder();
  expect(await runCli(['init', 'store', '--domain', 'key-value'], { cwd })).toMatchObject({ code: 0 });
  expect(readFileSync(path.join(cwd, 'store/target.ts'), 'utf8')).toContain('export default defineKeyValueStore(');
});

test('init names the domains when it is given another', async () => {
  const result = await runCli(['init', 'store', '--domain', 'graph'], { cwd: scratchFolder() });
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('file-system, key-value') });
});

test.each([
  ['.', 'target.ts is already there, and init never overwrites'],
  ['target.ts', 'cannot write target.ts/target.ts: not a directory'],
])('init %s leaves what is there', async (folder, message) => {
  const cwd = scratchFolder({ 'target.ts': 'mine' });
  expect(await runCli(['init', folder], { cwd })).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(readFileSync(path.join(cwd, 'target.ts'), 'utf8')).toBe('mine');
});

test('the starter also runs plain, with no detector', () => {
  const pm = createDevice(4096);
  const flags = { write: true, create: true };
  starter.format(pm);
  const before = starter.mount(pm);
  before.write(before.open('/a', flags), 2, Uint8Array.of(7, 8, 9));
  before.truncate('/a', 4);
  const after = starter.mount(pm);
  expect(after.read(after.open('/a', flags), 0, 10)).toEqual(Uint8Array.of(0, 0, 7, 8));
});

test.each([
  [[], 'defineSystem'],
  [['--domain', 'key-value'], 'defineKeyValueStore'],
])('init --medium files %j writes a store on node:fs', async (flags, definer) => {
  const cwd = scratchFolder();
  expect(await runCli(['init', 'store', '--medium', 'files', ...flags], { cwd })).toMatchObject({ code: 0 });
  expect(readFileSync(path.join(cwd, 'store/target.ts'), 'utf8')).toMatch(
    new RegExp(`${definer}\\(.*medium: 'files'`, 's'),
  );
});
