// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are code
import { existsSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { Tree } from '../../../tracer/files/tree.js';
import { writeFiles } from '../../fixtures/sandbox.js';
import { OnFiles } from './fixtures/on-files.js';

const real = writeFiles({ old: 'kept' });

/** The code, and what the message names. */
const REFUSED = [
  ['fs.writeFileSync(`${REAL}/new`, "x")', 'writeFile on'],
  ['await fs.promises.mkdir(`${REAL}/new/deep`, { recursive: true })', 'mkdir on'],
  ['fs.rm(`${REAL}/old`, () => {}); await sleep(9)', 'rm on'],
  ['fs.renameSync(`${REAL}/old`, `${dir}/a`)', 'rename on'],
  ['fs.symlinkSync(REAL, `${dir}/out`); fs.appendFileSync(`${dir}/out/new`, "x")', 'appendFile on'],
  ['fs.writeFileSync(`${dir}/../new`, "x")', '"/afterimage/new"'],
  ['fs.fchmodSync(fs.openSync(`${REAL}/old`), 0)', 'fchmod on'],
  ['fs.createWriteStream(`${REAL}/new`).on("error", () => {}); await sleep(9)', 'open on'],
  ['execSync("true")', 'child_process.execSync'],
  ['new Worker("0", { eval: true })', 'worker_threads.Worker'],
  ['require("built")', 'native addon (built)'],
  ['require("./own.node")', 'native addon (own.node)'],
  ['await fs.openAsBlob(`${dir}/a`)', 'fs.openAsBlob'],
];

const SOURCE = `import fs from 'node:fs'; import os from 'node:os'; import store from 'store';
import { execSync } from 'node:child_process'; import { Worker } from 'node:worker_threads';
import { createInterface } from 'node:readline'; import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises'; import { setTimeout as sleep } from 'node:timers/promises';
import { createRequire } from 'node:module'; import { json, text } from 'node:stream/consumers';
const REAL = ${JSON.stringify(real)};
const codeOf = (call) => { try { return call(); } catch (error) { return error.code; } };
export const deep = async (dir) => {
  await store.save(dir + '/a');
  store.contents = dir + '/b';
  const log = fs.createWriteStream(dir + '/c');
  log.write('first'); await sleep(9);
  await new Promise((done) => log.end('second', done));
};
${REFUSED.map(([code], index) => `export async function refused${index}(dir) { try { ${code}; } catch {} }`).join('\n')}
export const elsewhere = (dir) => [fs.readFileSync(REAL + '/old', 'utf8'), fs.mkdirSync(dir, { recursive: true }),
  fs.realpathSync(dir + '/..'), fs.statSync('/afterimage').isDirectory(), store.beside()];
export const temporary = (dir) => {
  const before = fs.readdirSync(os.tmpdir());
  fs.writeFileSync(os.tmpdir() + '/t', 'x');
  return [before, codeOf(() => fs.renameSync(os.tmpdir() + '/t', dir + '/t'))];
};
export const lock = (dir) => {
  const file = dir + '/lock';
  if (!fs.existsSync(file)) fs.writeFileSync(file, String(process.pid));
  return [codeOf(() => process.kill(Number(fs.readFileSync(file)), 0)), Date.now() - fs.statSync(file).mtimeMs > 60_000];
};
export const fresh = () => [store.count(), createRequire(import.meta.url)('./late.cjs').count(), store.hookExit()];
export const everyWay = () => [require('fs'), process.getBuiltinModule('fs'), createRequire(import.meta.url)('node:fs')]
  .map((other) => other.existsSync('/afterimage/data'));
export const race = async (dir) => {
  await Promise.all(['long one', 'b'].map((text) => fs.promises.writeFile(dir + '/a', text)));
  return fs.readFileSync(dir + '/a', 'utf8');
};
export const hastySync = async (dir) => {
  const file = await fs.promises.open(dir + '/a', 'w');
  await Promise.all([file.write('x'), file.sync()]);
};
export const faulty = (dir) => {
  const [one, other] = [fs.openSync(dir + '/a', 'w'), fs.openSync(dir + '/a', 'r')];
  const results = [codeOf(() => fs.writeSync(one, Buffer.alloc(5000))), codeOf(() => fs.fsyncSync(one))];
  const later = fs.openSync(dir + '/a', 'r');
  return [...results, ...[one, other, other, later].map((fd) => codeOf(() => fs.fsyncSync(fd)))].join();
};
export const consumed = async (dir) => {
  fs.writeFileSync(dir + '/a', '123');
  const open = () => fs.createReadStream(dir + '/a', { encoding: 'utf8', highWaterMark: 1 });
  const isTwo = async (digit) => digit === '2';
  return [await open().toArray(), await open().reduce((sum, digit) => sum + Number(digit), 0), await open().find(isTwo),
    await open().some(isTwo), await open().every(isTwo), await text(open()), await json(open()),
    await fs.createReadStream(dir + '/none').toArray().catch((error) => error.code)];
};
export const lines = async (dir) => {
  async function* upper(source) { for await (const part of source) yield part.toUpperCase(); }
  await pipeline(Readable.from(['a\\n', 'b\\n']), upper, fs.createWriteStream(dir + '/a'));
  const found = [];
  for await (const line of createInterface({ input: fs.createReadStream(dir + '/a') })) found.push(line);
  return found;
};`;

const STORE = `const fs = require('fs');
let count = 0;
const later = (action) => new Promise((resolve) => setTimeout(() => action(resolve), 5));
module.exports = {
  async save(file) { await null; await later((done) => fs.writeFile(file, 'x', done)); },
  set contents(file) { fs.writeFileSync(file, 'x'); },
  count: () => ++count,
  beside: () => fs.existsSync(__dirname + '/index.js'),
  hookExit() {
    const isFirst = !globalThis[Symbol.for('hooked')];
    Object.defineProperty(globalThis, Symbol.for('hooked'), { value: true, configurable: false });
    process.on('exit', () => {}).emit = () => {};
    return isFirst;
  },
};`;

let target: OnFiles;
beforeAll(async () => {
  target = await OnFiles.build(SOURCE, {
    'node_modules/store/index.js': STORE,
    'node_modules/built/index.js': 'module.exports = require("bindings")("built");',
    'node_modules/built/binding.gyp': '{}',
    'own.node': '',
    'late.cjs': 'let count = 0; exports.count = () => ++count;',
  });
});

test.each(REFUSED.map((row, index) => [...row, index]))('%s is refused, though caught', (_code, named, index) => {
  const message = new RegExp(`target\\.js:${15 + index}:\\d+: .*check-command`);
  const refusal = { name: 'InputError', message: expect.stringMatching(message) };
  expect(() => target.run(`refused${index}`)).toThrow(expect.objectContaining(refusal));
  expect(() => target.run(`refused${index}`)).toThrow(named);
  expect([existsSync(path.join(real, 'new')), existsSync(path.join(real, 'old'))]).toEqual([false, true]);
});

test("a write's path leads from its call to the user's line, across awaits, timers, setters and streams", () => {
  const { paths } = target.runtime;
  const chains: string[] = [];
  const disk = new Tree();
  disk.write = () => {
    const sites = paths.sitesOf(paths.current).map((site) => target.program.sites[site]);
    const own = sites.find(({ file }) => file === 'target.js');
    chains.push(`${sites[0].file}:${sites[0].line} from ${own?.line}`);
  };
  target.run('deep', { disk });
  const inStore = 'node_modules/store/index.js';
  expect(chains).toEqual([
    `${inStore}:5 from 9`,
    `${inStore}:6 from 10`,
    'target.js:12 from 12',
    'target.js:13 from 13',
  ]);
});

test('the real disk can be read', () => {
  expect(target.run('elsewhere')).toEqual(['kept', undefined, '/afterimage', true, true]);
});

test('the temporary folder is another file system, and empty for each process', () => {
  expect([target.run('temporary'), target.run('temporary')]).toEqual(Array(2).fill([[], 'EXDEV']));
});

test("after a crash, a lock's owner is gone and the lock is old", () => {
  const disk = new Tree();
  expect(target.run('lock', { disk })).toEqual([true, false]);
  expect(target.run('lock', { disk, nowMs: 1.71e12 })).toEqual(['ESRCH', true]);
});

test('each process has fresh modules, and its exit hooks stay off the real one', () => {
  const before = [process.emit, process.listenerCount('exit')];
  expect([target.run('fresh'), target.run('fresh')]).toEqual(Array(2).fill([1, 1, true]));
  expect([process.emit, process.listenerCount('exit')]).toEqual(before);
});

test('every way to the module gives the one in memory', () => {
  expect(target.run('everyWay')).toEqual([true, true, true]);
});

test('the steps of two calls interleave as the seed decides', () => {
  const outcomes = () => Array.from({ length: 40 }, (_, seed) => target.run('race', { seed }));
  expect(new Set(outcomes())).toEqual(new Set(['long one', 'bong one', 'b']));
  expect(outcomes()).toEqual(outcomes());
});

test('a sync does not cover a write that was under way when it began', () => {
  for (let seed = 0; seed < 8; seed++) {
    let writes = 0;
    const covered: unknown[] = [];
    const disk = Object.assign(new Tree(), {
      write: () => writes++,
      now: () => writes,
      sync: (_inode, _scope, began) => covered.push(began),
    });
    target.run('hastySync', { disk, seed });
    expect([writes, covered]).toEqual([1, [0]]);
  }
});

test.each([
  ['failed-sync', 1, '5000,EIO,,EIO,,'],
  ['short-write', 1, '4096,,,,,'],
  ['full-disk', 2, 'ENOSPC,,,,,'],
])('the fault %s', (fault, nth, results) => {
  let count = 0;
  const faults = { strikes: (kind) => kind === fault && ++count === nth };
  expect(target.run('faulty', { faults })).toBe(results);
});

test('streams can be iterated and made from iterables', () => {
  expect(target.run('lines')).toEqual(['A', 'B']);
});

test('a stream can be read whole by its helpers', () => {
  expect(target.run('consumed')).toEqual([['1', '2', '3'], 6, '2', true, false, '123', 123, 'ENOENT']);
});
