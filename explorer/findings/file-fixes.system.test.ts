import { applyPatch } from 'diff';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../cli/fixtures/run-cli.js';
import { checkInProcess } from '../run/in-process.js';

const SYNC = "import fs from 'node:fs';";
const PROMISES = "import { open, rename, writeFile } from 'node:fs/promises';";
const TEMPORARY = 'write a temporary file, sync it, rename it, and sync the directory';

function check(name, store, packages = {}) {
  const target = `import fs from 'node:fs';
    import { defineSystem } from 'afterimage';
    import { save } from './${name}';
    export default defineSystem({
      name: 'store',
      medium: 'files',
      mount: (directory) => directory + '/data',
      operations: { save: { args: [['1'], ['22']], run: (file, text) => save(file, text) } },
      observe: (file) => (fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : 0),
    });`;
  const cwd = scratchFolder({ 'target.mjs': target, [name]: store, ...packages });
  return checkInProcess({ target: 'target.mjs', cwd, workloads: ['bounded:seq2'], shrink: false });
}

test.each([
  [
    'an arrow',
    'store.mjs',
    `${SYNC}\nexport const save = (file, text) => fs.writeFileSync(file, text);\n`,
    [TEMPORARY],
  ],
  [
    'options that name flush already',
    'store.mjs',
    `${SYNC}\nexport const save = (file, text) => fs.writeFileSync(file, text, { flush: text === '' });\n`,
    [TEMPORARY],
  ],
  [
    'a promise that is returned',
    'store.ts',
    `${PROMISES}\nexport function save(file: string, text: string) {\n  return writeFile(file, text, 'utf8');\n}\n`,
    [TEMPORARY],
  ],
  [
    'a stream',
    'store.mjs',
    `${SYNC}
import { finished } from 'node:stream/promises';
export async function save(file, text) {
  const stream = fs.createWriteStream(file + '.tmp');
  await finished(stream.end(text));
  fs.renameSync(file + '.tmp', file);
}
`,
    ['sync the file', 'sync the directory'],
  ],
  [
    'a handle',
    'store.mjs',
    `${PROMISES}
export async function save(file, text) {
  const handle = await open(file, 'w');
  try {
    await handle.writeFile(text);
  } finally {
    await handle.close();
  }
}
`,
    [TEMPORARY],
  ],
  [
    'a descriptor',
    'store.cjs',
    `const { closeSync, openSync, renameSync, writeSync } = require('fs');
exports.save = (file, text) => {
  const descriptor = openSync(file + '~', 'w');
  writeSync(descriptor, text);
  closeSync(descriptor);
  if (text) renameSync(file + '~', file);
};
`,
    ['sync the file', 'sync the directory'],
  ],
  [
    'callbacks',
    'store.mjs',
    `${SYNC}
export const save = (file, text) => new Promise((done) => {
  fs.writeFile(file + '~', text, { mode: 0o600 }, () => fs.rename(file + '~', file, done));
});
`,
    ['sync the file', 'sync the directory'],
  ],
])('the fixes for %s, applied in turn, give a store that passes', async (_, name, first, expected) => {
  const applied = [];
  let source = first;
  for (let { findings } = await check(name, source); findings.length > 0; { findings } = await check(name, source)) {
    const { fix } = findings[0];
    expect(fix, source).toMatchObject({ verified: true });
    applied.push(fix.description);
    source = applyPatch(source, fix.diff);
  }
  expect(applied).toEqual(expected);
});

test('a call in a package gets no fix, and the reason', async () => {
  const { findings } = await check('store.mjs', "export { save } from 'saver';", {
    'node_modules/saver/package.json': '{ "name": "saver", "type": "module" }',
    'node_modules/saver/index.js': `${SYNC} export const save = (file, text) => fs.writeFileSync(file, text);`,
  });
  expect(findings[0].fix).toEqual({
    verified: false,
    description: 'the call that lacks a temporary file is in the package saver',
  });
});

test("a store that reads a file's time is told that times do not last", async () => {
  const store = `${SYNC}\nexport const save = (file, text) => (fs.writeFileSync(file, text), fs.statSync(file).mtimeMs);\n`;
  expect((await check('store.mjs', store)).notes).toContainEqual(expect.stringMatching(/^store.mjs reads the times/));
});
