import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { readBugNote } from './bug-note.js';
import { buildProgram } from './compile/build.js';
import { build, cacheFolder, type Files, Sandbox, writeFiles } from './fixtures/sandbox.js';
import { instrumentTarget } from './instrument.js';
import type { InstrumentRequest } from './program.js';

vi.mock('./compile/build.js', { spy: true });

const inputError = (message: RegExp) =>
  expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) });

async function answerIn(folder: string, request: Partial<InstrumentRequest> = {}) {
  return new Sandbox(await instrumentTarget({ entry: path.join(folder, 'target.ts'), ...request })).call('answer');
}

const TWO_FILES = {
  'target.ts': "import { n } from './value.js';\nexport const answer = () => n;\n",
  'value.ts': '// The value.\nexport const n: number = 1;\n',
};
const DIFF = `--- a/value.ts
+++ b/value.ts
@@ -40,2 +40,2 @@
 // The value.
-export const n: number = 1;
+export const n: number = 2;
`;

describe("a user's project", () => {
  test('may have paths, lax types, ambient declarations, decorators and JavaScript', async () => {
    const folder = writeFiles({
      'base.json': '{ "compilerOptions": { "paths": { "@lib/*": ["./lib/*"] }, "lib": ["es2022"] } }',
      'tsconfig.json': '// Ours.\n{ "extends": "./base.json", "compilerOptions": { "experimentalDecorators": true } }',
      'ambient.d.ts': 'type Count = number;',
      'lib/twice.ts':
        'export function twice(_class, _name, slot) { const f = slot.value; slot.value = (n) => 2 * f(n); }',
      'lib/poke.js': 'export function poke(bytes) { bytes[1] = 9; }',
      'pm/target.ts': `\uFEFFimport { basename } from 'node:path';\r
        import { twice } from '@lib/twice'; import { poke } from '../lib/poke.js';\r
        class A { @twice m(n): Count { return n; } }\r
        export const answer = (pm) => [new A().m(2), poke(pm.bytes), basename(import.meta.url)];`,
    });
    const sandbox = new Sandbox(await instrumentTarget({ entry: path.join(folder, 'pm/target.ts') }));
    expect(sandbox.call('answer')).toEqual([4, undefined, 'target.ts']);
    expect(sandbox.eventSites()).toMatchObject([[{ file: '../lib/poke.js' }, { file: 'target.ts', line: 4 }]]);
  });

  test.each<[Files, RegExp]>([
    [{ 'value.ts': 'export const n = (;' }, /value\.ts:1:19: Expression expected/],
    [
      { 'value.ts': "\nexport const n: number = '';" },
      /value\.ts:2:14: Type 'string' is not assignable to type 'number'/,
    ],
    [{ 'value.ts': "export { n } from './gone.js';" }, /value\.ts:1:19: Cannot find module '\.\/gone\.js'/],
    [{ 'value.ts': "export { check as n } from 'afterimage';" }, /value\.ts:1:10: .*no exported member 'check'/],
    [{ 'value.ts': 'export const n = await 1;' }, /value\.ts:1:18: a target must load without top-level await/],
    [
      { 'tsconfig.json': '{ "compilerOptions": { "strict": 3 } }' },
      /tsconfig\.json:1:34: .*requires a value of type boolean/,
    ],
    [{ 'tsconfig.json': '{ "extends": "./gone.json" }' }, /tsconfig\.json: Cannot read file .*gone\.json/],
  ])('%j is one error with its place', async (files, message) => {
    await expect(build({ ...TWO_FILES, ...files })).rejects.toEqual(inputError(message));
  });

  test('a missing entry is an error', async () => {
    await expect(build({})).rejects.toEqual(inputError(/^cannot read .*target\.ts$/));
  });
});

describe('packages', () => {
  const definition = (list: string) => `import { defineFileSystem, type Pm } from 'afterimage';
import { stamp } from '@acme/stamp';
export default defineFileSystem({ name: 'n', deviceSize: 64, instrument: ${list}, format() {}, mount: () => null! });
export const answer = (pm: Pm) => [stamp(pm.buffer), stamp(pm.buffer)];`;
  const installed = {
    'node_modules/@acme/stamp/package.json': '{ "type": "module", "exports": "./dist/index.js" }',
    'node_modules/@acme/stamp/dist/index.js': `import poke from 'poke';
let calls = 0;
class Header extends DataView { set time(value) { this.setUint32(4, value); } }
export function stamp(buffer) { new Header(buffer).time = Date.now(); poke(new Uint8Array(buffer)); return ++calls; }
//# sourceMappingURL=index.js.map`,
    'node_modules/@acme/stamp/node_modules/poke/package.json': '{}',
    'node_modules/@acme/stamp/node_modules/poke/index.js': 'module.exports = function (bytes) { bytes[0] = 1 }',
  };

  test('that are named have their writes traced to their own files', async () => {
    const sandbox = new Sandbox(await build({ ...installed, 'target.ts': definition("['@acme/stamp', 'poke']") }));
    sandbox.call('answer');
    expect(sandbox.events()).toBe('4+4 0+1 4+4 0+1');
    const places = sandbox
      .eventSites()
      .map((sites) => sites.map((site) => `${site.function} ${site.file}:${site.line}`));
    const caller = ['stamp node_modules/@acme/stamp/dist/index.js:4', 'answer target.ts:4'];
    expect(places.slice(0, 2)).toEqual([
      ['Header.time node_modules/@acme/stamp/dist/index.js:3', ...caller],
      ['exports node_modules/@acme/stamp/node_modules/poke/index.js:1', ...caller],
    ]);
  });

  test("that are not named go untraced, but still have the target's clock and lose their state", async () => {
    const sandbox = new Sandbox(await build({ ...installed, 'target.ts': definition('[]') }));
    expect([sandbox.call('answer'), sandbox.call('answer', { nowMs: 77 })].flat()).toEqual([1, 2, 1, 2]);
    expect([sandbox.events(), sandbox.device.view.getUint32(4)]).toEqual(['', 77]);
  });

  test.each([
    ["['absent']", /target\.ts:3:75: instrument names the package "absent", which is not installed/],
    ["['./local']", /target\.ts:3:75: "\.\/local" is not the name of a package/],
    ["['po' + 'ke']", /target\.ts:3:75: instrument must be a list of string literals/],
    ["'poke'.split(' ')", /target\.ts:3:74: instrument must be a list of string literals/],
  ])('instrument: %s is refused', async (list, message) => {
    await expect(build({ ...installed, 'target.ts': definition(list) })).rejects.toEqual(inputError(message));
  });
});

describe('patches', () => {
  const header = 'Title: Two\nOrigin: A paper; page 2\nKind: logic\nOptions: cpus=1 fast=false\n\nKind: prose.\n';

  test('are found by context, also through Same-as, and insertions follow them', async () => {
    const folder = writeFiles({
      'base/value.ts': TWO_FILES['value.ts'],
      'base/bugs/two.patch': (header + DIFF).replaceAll('\n', '\r\n'),
      'fork/target.ts': TWO_FILES['target.ts'].replace('./', '../base/'),
      'fork/bugs/fork-two.patch': 'Same-as: ../../base/bugs/two.patch\n',
    });
    const patchFile = path.join(folder, 'fork/bugs/fork-two.patch');
    const options = { cpus: '1', fast: 'false' };
    expect(readBugNote(patchFile)).toEqual({
      id: 'fork-two',
      title: 'Two',
      origin: 'A paper; page 2',
      kind: 'logic',
      options,
    });
    const fork = path.join(folder, 'fork');
    const insertions = ['3', '4'].map((text) => ({ file: '../base/value.ts', line: 2, column: 27, text }));
    expect([await answerIn(fork, { patchFile }), await answerIn(fork, { patchFile, insertions })]).toEqual([2, 234]);
    expect(await answerIn(fork)).toBe(1);
  });

  test.each([
    [DIFF.replace('= 1', '= 5'), /bug\.patch does not apply: hunk 1 \(near line 40\) matches nothing in .*value\.ts/],
    [DIFF.replaceAll('value.ts', 'gone.ts'), /bug\.patch does not apply: there is no .*gone\.ts/],
    [DIFF.replaceAll('value.ts', 'unused.ts'), /bug\.patch changes no file that .*target\.ts runs/],
    [DIFF.replace('-40,2', '-40,7'), /bug\.patch is not a valid diff/],
    [header, /bug\.patch holds no unified diff/],
    [`Options: cpus\n\n${DIFF}`, /bug\.patch: the option "cpus" is not KEY=VALUE/],
    ['Same-as: bug.patch', /bug\.patch: Same-as leads back to this patch/],
    ['Same-as: gone.patch', /cannot read the patch .*gone\.patch, which .*bug\.patch names/],
  ])('%j is refused', async (patch, message) => {
    const folder = writeFiles({ ...TWO_FILES, 'unused.ts': TWO_FILES['value.ts'], 'bug.patch': patch });
    await expect(answerIn(folder, { patchFile: path.join(folder, 'bug.patch') })).rejects.toEqual(inputError(message));
  });

  test('an insertion outside its file is refused', async () => {
    const insertions = [{ file: 'value.ts', line: 9, column: 1, text: ';' }];
    await expect(build(TWO_FILES, { insertions })).rejects.toEqual(inputError(/cannot insert at .*value\.ts:9:1/));
  });
});

test('an option that is compared with another value than its default is told how to get a wider type', async () => {
  const target = (value) => `import { defineSystem } from 'afterimage';
    export default defineSystem({ name: 'x', deviceSize: 64, options: { f: { default: ${value}, description: '' } },
      mount: (_, { options }) => options.f !== 'fmt', operations: { go: { run() {} } }, observe: (is) => is });`;
  await expect(build(target("'none'"))).rejects.toEqual(inputError(/TS2367.*write default: 'none' as string$/));
  await expect(build(target("'none' as string"))).resolves.toHaveProperty('digest');
});

describe('the cache', () => {
  async function answerAndBuilds(folder: string, request?: Partial<InstrumentRequest>) {
    vi.mocked(buildProgram).mockClear();
    return [await answerIn(folder, request), vi.mocked(buildProgram).mock.calls.length];
  }

  test('serves a target until one of its inputs changes', async () => {
    const folder = writeFiles({ ...TWO_FILES, 'bug.patch': DIFF });
    const patchFile = path.join(folder, 'bug.patch');
    expect(await answerAndBuilds(folder, { patchFile })).toEqual([2, 1]);
    expect(await answerAndBuilds(folder, { patchFile })).toEqual([2, 0]);
    writeFiles({ 'bug.patch': DIFF.replace('= 2', '= 3') }, folder);
    expect(await answerAndBuilds(folder, { patchFile })).toEqual([3, 1]);
    writeFiles({ 'value.ts': `${TWO_FILES['value.ts']}// More.\n` }, folder);
    expect(await answerAndBuilds(folder, { patchFile })).toEqual([3, 1]);
    writeFiles({ 'tsconfig.json': '{ "compilerOptions": { "lib": ["es2023"] } }' }, folder);
    expect(await answerAndBuilds(folder, { patchFile })).toEqual([3, 1]);
  });

  test('serves it, and the runtime runs it, without the compiler or the bundler', async () => {
    const entry = path.join(writeFiles(TWO_FILES), 'target.ts');
    await instrumentTarget({ entry });
    vi.resetModules();
    for (const tool of ['ts-morph', 'esbuild']) vi.doMock(tool, () => Promise.reject(new Error(`${tool} was loaded`)));
    const program = await (await import('./instrument.js')).instrumentTarget({ entry });
    const { Runtime } = await import('./runtime.js');
    for (const tool of ['ts-morph', 'esbuild']) vi.doUnmock(tool);
    expect(new Runtime(program, {}).freshExports().answer).toBeTypeOf('function');
  });

  test('gets over a damaged entry, and over a folder that cannot be written', async () => {
    const folder = writeFiles(TWO_FILES);
    await answerIn(folder);
    for (const name of readdirSync(cacheFolder)) writeFileSync(path.join(cacheFolder, name), 'abc\n{"program"');
    expect(await answerAndBuilds(folder)).toEqual([1, 1]);
    expect(await answerAndBuilds(folder)).toEqual([1, 0]);
    vi.stubEnv('AFTERIMAGE_CACHE_DIR', path.join(folder, 'target.ts/cache'));
    expect(await answerAndBuilds(folder)).toEqual([1, 1]);
    vi.stubEnv('AFTERIMAGE_CACHE_DIR', cacheFolder);
  });

  test('a digest follows the content and not the folder', async () => {
    const changed = { ...TWO_FILES, 'value.ts': 'export const n = 1;' };
    const [first, moved, edited] = [await build(TWO_FILES), await build(TWO_FILES), await build(changed)];
    expect(moved.digest).toBe(first.digest);
    expect(edited.digest).not.toBe(first.digest);
  });
});
