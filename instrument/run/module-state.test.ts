import { transformSync } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { build, Sandbox } from '../fixtures/sandbox.js';
import { OnFiles } from './fs/fixtures/on-files.js';

/** Modules in which `next()` gives 1 the first time and something else the second. */
const VISIBLE_STATE = [
  'let n = 0; export const next = () => ++n;',
  'let n = 0; export function next() { ({ n } = { n: n + 1 }); return n; }',
  'const o = { deep: [{ n: 0 }] }; export const next = () => ++o.deep[0].n;',
  'const o: Record<string, number> = {}; export const next = () => (o.k = (o.k ?? 0) + 1);',
  'const list: number[] = []; export const next = () => list.push(0);',
  'const seen = new Set<number>(); export const next = () => seen.add(seen.size).size;',
  'const map = new Map([[0, { n: 0 }]]); export const next = () => ++map.get(0)!.n;',
  'const table = new Uint32Array(256); export const next = () => ++table[200];',
  'const pooled = Buffer.from([0]); export const next = () => ++pooled[0];',
  'const when = new Date(0); export const next = () => when.setTime(+when + 1);',
  "const word = /a/g; export const next = () => (word.test('aa'), word.lastIndex);",
  'class A { static n = 0; } export const next = () => ++A.n;',
  'class A { n = 0; } const a = Object.freeze({ inner: new A() }); export const next = () => ++a.inner.n;',
  'export const next = (() => { let n = 0; return () => ++n; })();',
  'const make = (o: { n: number }) => () => ++o.n; export const next = make({ n: 0 });',
  'export const [next] = [0].map((n) => () => ++n);',
  'class A { n = 0; next = () => ++this.n; } export const { next } = new A();',
  'class A { n = 0; bound() { return () => ++this.n; } } export const next = new A().bound();',
  'let f!: () => number; for (let n = 0; !f; ) f = () => ++n; export const next = f;',
  'namespace N { let n = 0; export const next = () => ++n; } export const { next } = N;',
  "const o = Object.defineProperty({ n: 0 }, 'n', { enumerable: false }); export const next = () => ++o.n;",
  'const holder = globalThis as { parked?: number }; export const next = () => (holder.parked = (holder.parked ?? 0) + 1);',
];

const OTHER_STATE = [
  'export function next(): number { return ((next as any).n = ((next as any).n ?? 0) + 1); }',
  'const key = Symbol(); const o: { [key]?: number } = {}; export const next = () => (o[key] = (o[key] ?? 0) + 1);',
  'class A { static #n = 0; static next() { return ++A.#n; } } export const next = A.next;',
  'class A { #n = 0; next() { return ++this.#n; } } const a = new A(); export const next = () => a.next();',
  'const w = new WeakSet(); export const next = () => (w.has(next) ? 2 : (w.add(next), 1));',
  'const g = (function* () { for (let n = 1; ; ) yield n++; })(); export const next = () => g.next().value;',
  'const i = [1, 2].values(); export const next = () => i.next().value;',
  'export const next = function (this: { n: number }) { return ++this.n; }.bind({ n: 0 });',
];

function expectForgotten({ runtime }: Sandbox, name: string) {
  for (let crash = 0; crash < 3; crash++) {
    const { next } = runtime.freshExports()[name] as { next: () => number };
    expect([next(), next()]).toEqual([1, 2]);
  }
}

describe('state that can be watched', () => {
  let sandbox: Sandbox;
  beforeAll(async () => {
    const files = Object.fromEntries(VISIBLE_STATE.map((source, index) => [`m${index}.ts`, source]));
    const entry = VISIBLE_STATE.map((_, index) => `export * as m${index} from './m${index}.js';`);
    sandbox = new Sandbox(
      await build({
        ...files,
        'data.json': '{ "n": 0 }',
        'counter.ts': 'export default { n: 0 };',
        'target.ts': `${entry.join('\n')}
          import data from './data.json'; import counter from './counter.js';
          export const json = { next: () => ++data.n }, anonymous = { next: () => ++counter.n };`,
      }),
    );
  });

  test.each(
    VISIBLE_STATE.map((source, index) => [source, `m${index}`]).concat([
      ['JSON', 'json'],
      ['a default export', 'anonymous'],
    ]),
  )('is lost, and only then are modules evaluated again: %s', (_, name) => {
    expectForgotten(sandbox, name);
    expect(sandbox.runtime.freshExports()).toBe(sandbox.runtime.freshExports());
  });

  test('leaves nothing on the global object', () => {
    expectForgotten(sandbox, `m${VISIBLE_STATE.length - 1}`);
    sandbox.runtime.freshExports();
    expect(globalThis).not.toHaveProperty('parked');
  });
});

test.each(OTHER_STATE)('hidden state is lost too: %s', async (source) => {
  const files = { 'state.ts': source, 'target.ts': "export * as state from './state.js';" };
  expectForgotten(new Sandbox(await build(files)), 'state');
});

test('so is the state of a CommonJS file', async () => {
  const files = {
    'state.cjs': 'exports.n = 0; exports.next = () => ++exports.n;',
    'target.ts': "export { default as state } from './state.cjs';",
  };
  expectForgotten(new Sandbox(await build(files)), 'state');
});

test('a target of functions, classes, declarations and constant tables is evaluated once', async () => {
  const sandbox = new Sandbox(
    await build(`import { defineFileSystem, exempt, type Pm, struct, u32, undoJournal } from 'afterimage';
      const Log = struct('log', { head: u32, tail: u32 });
      enum Kind { File, Directory }
      const TABLE = Uint32Array.from({ length: 256 }, (_, n) => [1, 2].reduce((sum, k) => sum + k * n, 0));
      const NAME = Buffer.from('name'), encoder = new TextEncoder(), PATTERN = /x/;
      class Volume extends Error { #n = 0; *all() { yield this.#n++; } async sync() {} }
      const define = (name: string) => defineFileSystem({
        name, deviceSize: 64, options: { fast: { default: true, description: name } },
        mechanisms: [undoJournal({ name, descriptor: Log, head: 'head', tail: 'tail', preallocates: true })],
        exemptions: [exempt(Log, ['head'], 'a hint')],
        format() { console.log(name); }, mount: () => { throw new Volume(); },
      });
      export default define('volume');
      export function work(pm: Pm) {
        Log.at(pm, 0).tail = TABLE[Kind.Directory] + encoder.encode('a').length + Buffer.from('pooled').length;
        return [...new Volume().all(), NAME.length, PATTERN.test('x')];
      }`),
  );
  const first = sandbox.runtime.freshExports();
  expect(sandbox.call('work')).toEqual([0, 4, true]);
  expect(sandbox.runtime.freshExports()).toBe(first);
});

describe("a package's state", () => {
  const RESTORED = [
    ...VISIBLE_STATE,
    ...OTHER_STATE.filter((source) => !/yield|values\(\)/.test(source)),
    'export const { next } = class A { static n = 0; static next() { return ++A.n; } };',
    'export const next = (function () { return () => ++arguments[0].n; })({ n: 0 });',
    'const p = new Proxy({ n: 0 }, {}); export const next = () => ++p.n;',
    'const k = {}, w = new WeakMap(); w.set(k, { n: 0 }); export const next = () => ++w.get(k).n;',
    'const k = {}, w = new WeakMap(); w.set(k, 0); export const next = () => w.set(k, w.get(k) + 1).get(k);',
    "const o = {}; export const next = () => (o.n ? 2 : Object.defineProperty(o, 'n', { value: 1, configurable: true }).n);",
    'class A { m() { return 1; } } export const next = () => { const n = new A().m(); A.prototype.m = () => 2; return n; };',
    'const o = {}; export const next = () => (o.n ?? (Object.setPrototypeOf(o, { n: 2 }), 1));',
    'const o = { 1: 1, a: 1, b: 2 }; export const next = () => { const n = Object.values(o)[1]; delete o.a; o.a = 1; return n; };',
    'globalThis.counter = { n: 0 }; export const next = () => ++globalThis.counter.n;',
    'export let next; try { throw { n: 0 }; } catch (caught) { next = () => ++caught.n; }',
    'export const next = (() => { { var n = 0; } return () => ++n; })();',
  ];
  const EVALUATED_AGAIN = [
    ...OTHER_STATE.filter((source) => /yield|values\(\)/.test(source)),
    "export const next = new Function('let n = 0; return () => ++n;')();",
    'export let next; switch (1) { case 1: let n = 0; next = () => ++n; }',
    'const o = {}; export const next = () => (Object.isFrozen(o) ? 2 : (Object.freeze(o), 1));',
    'const stop = new AbortController(); export const next = () => (stop.signal.aborted ? 2 : (stop.abort(), 1));',
    'const P = Proxy, p = new P({ n: 0 }, {}); export const next = () => ++p.n;',
    'export const next = Function.prototype.bind.call(function () { return ++this.n; }, { n: 0 });',
    "const { defineProperty } = Object, o = {}; export const next = () => (o.n ? 2 : defineProperty(o, 'n', { value: 1 }).n);",
  ];

  async function packageOf(sources: string[]) {
    const files = sources.map((source, index) => [
      `node_modules/p/m${index}.js`,
      transformSync(source, { loader: 'ts' }).code,
    ]);
    const entry = sources.map((_, index) => `export * as m${index} from 'p/m${index}.js';`).join('\n');
    return new Sandbox((await OnFiles.build(entry, Object.fromEntries(files))).program);
  }

  test('is put back without evaluating it again', async () => {
    const sandbox = await packageOf(RESTORED);
    const first = sandbox.runtime.freshExports();
    for (const index of RESTORED.keys()) expectForgotten(sandbox, `m${index}`);
    expect(sandbox.runtime.freshExports()).toBe(first);
  });

  test.each(EVALUATED_AGAIN)('is lost where it is hidden: %s', async (source) => {
    expectForgotten(await packageOf([source]), 'm0');
  });
});
