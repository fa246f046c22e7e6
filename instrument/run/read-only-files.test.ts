import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { build, Sandbox, writeFiles } from '../fixtures/sandbox.js';

const folder = writeFiles({ old: 'kept' });
const [OLD, NEW] = ['old', 'new'].map((name) => path.join(folder, name));

/** The code, the call that the message names, and the path. */
const WRITES = [
  ['fs.writeFileSync(NEW, "x")', 'fs.writeFileSync', NEW],
  ['appendFileSync(OLD, "x")', 'fs.appendFileSync', OLD],
  ['fs.rename(OLD, NEW, () => {})', 'fs.rename', OLD],
  ['fs.copyFileSync(OLD, NEW)', 'fs.copyFileSync', NEW],
  ['fs.promises.rm(OLD)', 'fs.promises.rm', OLD],
  ['mkdir(NEW)', 'fs.promises.mkdir', NEW],
  ['fs.promises.open(OLD, "r+")', 'fs.promises.open', OLD],
  ['fs.openSync(NEW, fs.constants.O_CREAT)', 'fs.openSync', NEW],
  ['fs.readFileSync(OLD, { flag: "w+" })', 'fs.readFileSync', OLD],
  ['fs.createWriteStream(NEW)', 'fs.createWriteStream', NEW],
  ['fs.createReadStream(NEW, { flags: "a+" })', 'fs.createReadStream', NEW],
  ['fs.fchmodSync(fs.openSync(OLD, "r"), 0)', 'fs.fchmodSync', 'descriptor'],
  ['require("fs").truncateSync(OLD)', 'fs.truncateSync', OLD],
  ['late("node:fs").unlinkSync(OLD)', 'fs.unlinkSync', OLD],
  ['late("cloning").writeFileSync(NEW, "x")', 'fs.writeFileSync', NEW],
  ['cloning.writeFileSync(NEW, "x")', 'fs.writeFileSync', NEW],
  ['new cloning.WriteStream(NEW)', 'fs.WriteStream', NEW],
  ['execFileSync("touch", [NEW])', 'child_process.execFileSync', 'touch'],
  ['new Worker("0", { eval: true })', 'worker_threads.Worker', '0'],
];

const HEAD = `import fs, { appendFileSync } from 'node:fs'; import { mkdir } from 'fs/promises';
import { createRequire } from 'node:module'; import { execFileSync } from 'node:child_process';
import { Worker } from 'node:worker_threads'; import cloning from 'cloning';
const late = createRequire(import.meta.url), OLD = ${JSON.stringify(OLD)}, NEW = ${JSON.stringify(NEW)};`;

const CLONING = `const fs = require('fs');
const copy = Object.defineProperties({}, Object.getOwnPropertyDescriptors(fs));
function WriteStream() { fs.WriteStream.apply(this, arguments); }
WriteStream.prototype = Object.create(fs.WriteStream.prototype);
module.exports = Object.defineProperty(copy, 'WriteStream', { value: WriteStream });`;

let sandbox: Sandbox;
beforeAll(async () => {
  const source = `${HEAD}
${WRITES.map(([code], index) => `export function write${index}() { try { ${code}; } catch {} }`).join('\n')}
export const read = () => [fs.readFileSync(OLD, 'utf8'), fs.existsSync(NEW), fs.closeSync(fs.openSync(OLD, 'r'))];
export const print = () => [fs.writeSync(1, 'é'), fs.writeSync(2, Buffer.alloc(9), 2, 3), fs.writeFileSync(1, 'x')];`;
  sandbox = new Sandbox(await build({ 'target.ts': source, 'node_modules/cloning/index.js': CLONING }));
});

test.each(WRITES.map((row, index) => [...row, index] as const))('%s is refused', (_, call, file, index) => {
  const { mode } = statSync(OLD);
  sandbox.call(`write${index}`);
  const message = sandbox.runtime.takeRefusal()?.message;
  for (const part of [`target.ts:${5 + Number(index)}:`, `(${call} `, file, 'its medium is PM']) {
    expect(message).toContain(part);
  }
  expect([readdirSync(folder), readFileSync(OLD, 'utf8'), statSync(OLD).mode]).toEqual([['old'], 'kept', mode]);
});

test('reading and printing are allowed', () => {
  expect(sandbox.call('read')).toEqual(['kept', false, undefined]);
  expect(sandbox.call('print')).toEqual([2, 3, undefined]);
  expect(sandbox.runtime.takeRefusal()).toBeUndefined();
});

test('a write while loading is refused, though it is caught', async () => {
  const source = `import fs from 'node:fs';\ntry { fs.mkdirSync(${JSON.stringify(NEW)}); } catch {}`;
  const { runtime } = new Sandbox(await build(source));
  expect(() => runtime.freshExports()).toThrow(/target\.ts:2:10: the target writes to files \(fs\.mkdirSync/);
});
