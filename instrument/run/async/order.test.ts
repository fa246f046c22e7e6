import { EventEmitter, once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { build, Sandbox } from '../../fixtures/sandbox.js';

/** Bodies of async functions whose order Node fixes. Each notes what it does with `say`. */
const FIXED = {
  awaits: `const count = async (name, n) => { for (let i = 0; i < n; i++) { await null; say(name + i); } };
    const chained = async () => Promise.resolve('chained');
    await Promise.all([chained().then(say), count('a', 5), (async () => say(await{ then: (go) => go('thenable') }))()]);`,
  combinators: `const no = () => Promise.reject('no'), tick = async () => { for (let i = 0; i < 9; i++) say(await i); };
    await Promise.all([tick(), Promise.any([no(), 1]).then(say), Promise.any([no()]).catch((e) => say(e.errors)),
      Promise.race([2, no()]).then(say), Promise.allSettled([no(), 3]).then(say), Promise.all([]).then(say),
      no().finally(() => say('finally')).catch(say), Promise.all([4, no()]).catch(say)]);`,
  ticks: `await new Promise((done) => setImmediate(() => {
      queueMicrotask(() => { say('micro'); process.nextTick(say, 'late tick'); queueMicrotask(() => say('micro 2')); });
      process.nextTick(() => { say('tick'); process.nextTick(say, 'tick 2'); });
      setImmediate(done);
    }));`,
  timers: `await new Promise((done) => setTimeout(() => {
      setTimeout(say, 0, 'timer'); setImmediate(say, 'immediate'); setTimeout(say, 0, 'timer 2');
      clearTimeout(+setTimeout(say, 0, 'never')); clearImmediate(setImmediate(say, 'never'));
      let n = 0; const id = setInterval(() => { say(n); if (++n === 2) { clearInterval(id); setTimeout(done, 5); } }, 1);
    }));`,
  generators: `async function* each() { try { yield 1; await null; yield* [2, 3]; } finally { say('closed'); } }
    for await (const n of each()) if (n === 2) break; else say(n)
    say(Symbol.asyncIterator in Object.getPrototypeOf(Object.getPrototypeOf(async function* () {}).prototype));
    class Sub extends Promise {}
    say([Sub.resolve(1).then() instanceof Sub, String(Promise.resolve()), Promise.name]);`,
  files: `say(await fs.promises.readFile(FILE, 'utf8')); say(await promisify(fs.stat)(FILE + 'x').catch((e) => e.code));
    const handle = await fs.promises.open(FILE); say((await handle.read(Buffer.alloc(4), 0, 4, 2)).buffer.toString());
    await handle.close();
    const stream = fs.createReadStream(FILE, 'utf8').on('data', say); await once(stream, 'close');`,
  zipped: `const zlib = require('node:zlib'), { Readable } = require('node:stream'), { buffer } = require('node:stream/consumers');
    const parts = [0, 1, 2].map((part) => Buffer.from(Array.from({ length: 20000 }, (_, at) => (at * at + part) % 251)));
    for (const [pack, unpack] of [['Gzip', 'Unzip'], ['BrotliCompress', 'BrotliDecompress']]) {
      const packed = await buffer(Readable.from(parts).pipe(zlib['create' + pack]()));
      say([packed.toString('hex'), (await buffer(new zlib[unpack]().end(packed))).equals(Buffer.concat(parts))]);
      say(await buffer(zlib['create' + unpack]().end(packed.subarray(0, 20))).catch((e) => e.code));
    }
    const log = zlib.createGzip(); log.write('first'); await new Promise((done) => log.flush(done));
    say([log.read().toString('hex'), log.bytesWritten, log instanceof zlib.Gzip]);`,
  operators: `const { Readable } = require('node:stream'), digits = () => Readable.from([1, 2, 3, 4, 5, 6]);
    say(await digits().drop(1).filter(async (n) => n !== 3).map(async (n) => 2 * n).flatMap((n) => [n, n]).take(5).toArray());
    say(await digits().take(2).flatMap((n) => digits().take(n)).toArray());
    say(await digits().map((n) => { if (n === 2) throw new Error('two'); return n; }).toArray().catch((e) => e.message));`,
  modules: `const zlib = require('node:zlib'), { AsyncLocalStorage } = require('node:async_hooks');
    say(String(await promisify(zlib.gunzip)(zlib.gzipSync('zipped'))));
    say(Buffer.from(await crypto.subtle.digest('SHA-256', Buffer.from('a'))).toString('hex'));
    const local = new AsyncLocalStorage(), { setTimeout: sleep } = require('node:timers/promises');
    await local.run(7, async () => { await sleep(1); say(local.getStore()); }); say(local.getStore());
    const stop = new AbortController(), sleeping = sleep(1e6, 0, { signal: stop.signal }); stop.abort();
    say(await sleeping.catch((e) => e.code));
    const emitter = new EventEmitter(); setImmediate(() => emitter.emit('go', 1, 2)); say(await once(emitter, 'go'));`,
};

const OPEN = {
  race: `setTimeout(say, 0, 'timer'); setImmediate(say, 'immediate'); await new Promise((done) => setTimeout(done, 9));`,
  reads: `await Promise.all(['a', 'b'].map((name) => fs.promises.stat(FILE).then(() => say(name))));`,
  day: `const start = Date.now(); await new Promise((done) => setTimeout(done, 86400000)); say(Date.now() - start);`,
};

const FILE = new URL('../../../LICENSE', import.meta.url).pathname;
const asFunction = (body) => `async () => { const said = [], say = (word) => said.push(word); ${body}\nreturn said; }`;

let sandbox: Sandbox;
beforeAll(async () => {
  const functions = Object.entries({ ...FIXED, ...OPEN }).map(
    ([name, body]) => `export const ${name} = ${asFunction(body)};`,
  );
  const head = `// @ts-nocheck
import fs from 'node:fs'; import { promisify } from 'node:util'; import { EventEmitter, once } from 'node:events';`;
  sandbox = new Sandbox(await build([head, `const FILE = ${JSON.stringify(FILE)};`, ...functions].join('\n')));
});

const SEEDS = Array.from({ length: 16 }, (_, seed) => seed);

test.each(Object.entries(FIXED))('%s go as in Node, under any seed', async (name, body) => {
  const scope = { fs, promisify, EventEmitter, once, FILE, require: createRequire(import.meta.url) };
  const expected = await new Function(...Object.keys(scope), `return ${asFunction(body)}`)(...Object.values(scope))();
  for (const seed of SEEDS) expect(sandbox.settle(name, seed)).toEqual(expected);
});

test.each([
  ['race', ['immediate,timer', 'timer,immediate']],
  ['reads', ['a,b', 'b,a']],
  ['day', ['86400000']],
])('the seed picks among the outcomes of %s', (name, outcomes) => {
  const run = () => SEEDS.map((seed) => String(sandbox.settle(name, seed)));
  expect([...new Set(run())].sort()).toEqual(outcomes);
  expect(run()).toEqual(run());
});
