import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT_PATH } from '../../tracer/call-paths.js';
import { build, buildBoth, Sandbox } from '../fixtures/sandbox.js';
import { moduleOf, NOT_WRITES, ORDER_CASES, RAW_WRITES, STRUCT_WRITES } from '../fixtures/write-forms.js';

const expression = fc.letrec<{ value: string; place: string }>((tie) => {
  const value = tie('value');
  const fill = (template: string) =>
    fc.tuple(tie('place'), value, value).map(([p, a, b]) => template.replace('P', p).replace('#1', a).replace('#2', b));
  const forms = ['(P = #1)', '(P += #1)', '(P ||= #1)', '(P &&= #1)', 'P++', '(--P)', '([P = #1] = [#2])[0]', 't(#1)'];
  const calls = [
    '(#1 ? #2 : 0)',
    '[#1, #2].map(t)[1]',
    'b.fill(#1, #2 & 7, 9)[8]',
    '(maybe(pm)?.exchange(8, #1 & 7) ?? 0)',
  ];
  return {
    place: fc.oneof(
      fc.constantFrom('v.x', 'v.y', 'v.inner.n', 'new Boxed(v).x', 'loose(v).tag'),
      value.map((index) => `b[(${index}) & 63]`),
    ),
    value: fc.oneof({ maxDepth: 3 }, fc.constantFrom('0', '3', 'v.x', 't(1)'), ...[...forms, ...calls].map(fill)),
  };
}).value;

const RANDOM_CASES = fc.sample(expression, { seed: 20, numRuns: 60 }).map((code) => `return ${code}`);
const WRITES = [...STRUCT_WRITES, ...RAW_WRITES];
const NO_SEMICOLON = 'v.x++\n(t)(1)';
const LINES = [NO_SEMICOLON, ...WRITES.map(([code]) => code), ...NOT_WRITES, ...ORDER_CASES, ...RANDOM_CASES];

describe('writes', () => {
  let traced: Sandbox;
  let plain: Sandbox;
  beforeAll(async () => {
    // Random expressions trip the checks for constant conditions.
    [traced, plain] = await buildBoth(`// @ts-nocheck\n${moduleOf(LINES)}`);
  });

  function runBoth(code: string) {
    const name = `case${LINES.indexOf(code)}`;
    const outcome = traced.outcome(name);
    expect(outcome).toEqual(plain.outcome(name));
    expect(traced.replayed()).toEqual(outcome.bytes);
    if (!String(outcome.result).startsWith('threw')) expect(traced.runtime.paths.current).toBe(ROOT_PATH);
    return outcome;
  }

  const innermostKinds = () => new Set(traced.eventSites().map(([site]) => site.kind));

  test.each(STRUCT_WRITES)('%s is a store', (code, events) => {
    runBoth(code);
    expect(traced.events()).toBe(events);
    expect(innermostKinds()).toEqual(new Set(['store']));
  });

  test.each(RAW_WRITES)('%s is a raw write', (code, events) => {
    runBoth(code);
    expect(traced.events()).toBe(events);
    if (!code.includes('.bind(')) expect(innermostKinds()).toEqual(new Set(['raw']));
  });

  test.each(NOT_WRITES)('%s records nothing', (code) => {
    runBoth(code);
    expect(traced.events()).toBe('');
  });

  test.each(ORDER_CASES)('%s keeps its order and result', (code) => {
    expect(runBoth(code).result).toBeInstanceOf(Array);
    expect(innermostKinds()).not.toContain('call');
  });

  test('a line that ends in ++ stays apart from the next', () => {
    traced.call('case0');
    expect(traced.events()).toBe('16+4 101+1');
  });

  test('random expressions keep their order, results and bytes (seed 20)', () => {
    for (const code of RANDOM_CASES) {
      expect(runBoth(code).result, code).toBeInstanceOf(Array);
      expect(innermostKinds(), code).not.toContain('call');
    }
  });
});

describe('call paths', () => {
  const files = {
    'lib/store.ts': `import { type Pm, struct, u32 } from 'afterimage';
export const Cell = struct('cell', { n: u32 });
export function put(pm: Pm, n: number) {
  const cell = Cell.at(pm, 0);
  cell.n = double(n);
  pm.flush(cell);
  pm.clflush(cell);
  pm.fence();
  pm.persist(cell, 'n');
  return n;
}
const double = (n: number) => Math.max(0, n) * 2;
export const poke = (pm: Pm) => pm.writeU8(0, 1);`,
    'target.ts': `import type { Pm } from 'afterimage';
import { poke, put } from './lib/store.js';
class Log {
  constructor(readonly pm: Pm) {}
  append(n: number) { return put(this.pm, n); }
  get touched() { poke(this.pm); return true; }
}
export function nested(pm: Pm) {
  new Log(pm).append(
    put(pm, 1));
}
export function callbacks(pm: Pm) {
  [1, 2].forEach(() => {
    poke(pm);
  });
  return new Log(pm).touched;
}
function fail(pm: Pm): never { poke(pm); throw new Error(); }
export function caught(pm: Pm) {
  [1, 2].forEach(() => { try { fail(pm); } catch {} });
}
function walk(pm: Pm, depth: number) { if (depth === 0) return poke(pm); walk(pm, depth - 1); walk(pm, depth - 1); }
export const tree = (pm: Pm) => walk(pm, 12);`,
  };
  let sandbox: Sandbox;
  beforeAll(async () => {
    sandbox = new Sandbox(await build(files));
  });
  const pathsOf = (name: string) => {
    sandbox.call(name);
    return sandbox.eventSites().map((sites) => sites.map((site) => `${site.function}:${site.line}`).join(' < '));
  };

  test('sites have their kind and place, and calls that cannot write have none', () => {
    const sites = sandbox.program.sites.filter((site) => site.function === 'put' && site.anchor !== 'function#0');
    expect(sites.map(({ kind, file, line, column }) => `${kind} ${file}:${line}:${column}`).sort()).toEqual([
      'fence lib/store.ts:8:3',
      'flush lib/store.ts:6:3',
      'flush lib/store.ts:7:3',
      'persist lib/store.ts:9:3',
      'store lib/store.ts:5:3',
      'view lib/store.ts:4:16',
    ]);
  });

  test('cross files, and a call in an argument is not under the outer call', () => {
    const paths = pathsOf('nested');
    expect([paths[0], paths[6]]).toEqual(['put:5 < nested:10', 'put:5 < Log.append:5 < nested:9']);
  });

  test('pass through callbacks and getters', () => {
    const inCallback = 'poke:13 < callbacks:14 < callbacks:13';
    expect(pathsOf('callbacks')).toEqual([inCallback, inCallback, 'poke:13 < Log.touched:6 < callbacks:16']);
  });

  test('recover after an exception', () => {
    expect(pathsOf('caught')).toEqual(Array(2).fill('poke:13 < fail:18 < caught:20 < caught:20'));
  });

  test('stay few under branching recursion', () => {
    expect(pathsOf('tree')).toHaveLength(4096);
    expect(sandbox.runtime.paths.count).toBeLessThan(200);
  });

  test('anchors survive other edits and formatting, and tell equal sites apart', async () => {
    const anchorsOf = async (body: string) => {
      const { sites } = await build(`import type { Pm } from 'afterimage'; export function f(pm: Pm) { ${body} }`);
      return sites.map((site) => site.anchor);
    };
    const before = await anchorsOf('pm.fence(); pm.flush(0, 8); pm.fence();');
    expect(new Set(before).size).toBe(3);
    const after = await anchorsOf('pm.writeU8(0, 1);\npm.fence()\npm.flush(\n0, // start\n8,\n);\npm.fence();');
    expect(after.slice(1)).toEqual(before);
  });
});
