import { expect, test } from 'vitest';
import { checkInProcess } from '../../explorer/run/in-process.js';
import { recorded } from '../../explorer/run/logs/fixtures/commands.js';
import { scratchFolder } from '../fixtures/run-cli.js';

const STORE = `import { open, rename, writeFile } from 'node:fs/promises';
export async function save(directory, text, way) {
  if (way === 'in place') return writeFile(directory + '/f', text, { flush: true });
  await writeFile(directory + '/t', text, { flush: way !== 'unsynced' });
  await rename(directory + '/t', directory + '/f');
  if (way === 'safe') await (await open(directory)).sync();
}`;

const verdictsOf = ({ findings }) =>
  findings.map(({ severity, check, models }) => `${severity} ${check} ${models}`).sort();

test.each([
  ['safe', 0],
  ['file synced', 1],
  ['unsynced', 2],
  ['in place', 1],
])('a Node program gets the same verdicts under strace as in process: %s', async (way, count) => {
  const target = `import fs from 'node:fs';
    import { defineSystem } from 'afterimage';
    import { save } from './store.mjs';
    export default defineSystem({
      name: 'store',
      medium: 'files',
      format: (directory) => fs.writeFileSync(directory + '/f', 'old'),
      mount: (directory) => directory,
      operations: { save: { run: (directory) => save(directory, 'new', '${way}') } },
      observe: (directory) => fs.readFileSync(directory + '/f', 'utf8'),
    });`;
  const main = `import { save } from './store.mjs'; await save(process.argv[2], 'new', '${way}');`;
  const files = { 'store.mjs': STORE, 'target.mjs': target, 'main.mjs': main, 'data/f': 'old' };
  const request = { target: 'target.mjs', cwd: scratchFolder(files), workloads: ['bounded:seq1'], fixes: false };
  const inProcess = verdictsOf(await checkInProcess(request));
  const check = await recorded([process.execPath, 'main.mjs'], { observe: 'cat {}/f' }, { files });
  expect(verdictsOf(await check())).toEqual(inProcess);
  expect(inProcess).toHaveLength(count);
});
