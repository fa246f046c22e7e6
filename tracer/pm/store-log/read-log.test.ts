import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EventKind } from '../../events.js';
import { flush, logOf, persist, store } from './fixtures/logs.js';
import { readStoreLog } from './read-log.js';
import { playLog } from './store-log.js';

const read = (text) => readStoreLog([text], 'a.log');
const eventsOf = ({ trace }) =>
  Array.from({ length: trace.count }, (_, event) => [trace.kind[event], trace.address[event], trace.length[event]]);
const framesOf = ({ trace, paths, sites }, event) =>
  paths.sitesOf(trace.path[event]).map((site) => `${sites[site].function} ${sites[site].file}:${sites[site].line}`);

function finalBytes(log, length, fill = 0) {
  const memory = new Uint8Array(4096).fill(fill);
  playLog(log, new Int32Array(memory.buffer));
  return Buffer.from(memory.subarray(0, length)).toString('hex');
}

const SAMPLE = logOf(['A.BEGIN', store(8, 5), persist(3, 10), 'A.END', 'a note; with fields', store(64, 1, 11, 4)]);

test('reads events with offsets in the pool, and the markers between them', async () => {
  const log = await read(SAMPLE);
  expect(eventsOf(log)).toEqual([
    [EventKind.Store, 8, 8],
    [EventKind.Flush, 3, 10],
    [EventKind.Fence, 0, 0],
    [EventKind.Store, 64, 4],
  ]);
  expect(log.markers).toEqual([
    { text: 'A.BEGIN', time: 0 },
    { text: 'A.END', time: 3 },
    { text: 'a note; with fields', time: 3 },
  ]);
  expect(log).toMatchObject({ poolFile: 'pool', poolBytes: 4096, records: 11, stores: 2 });
});

test('gives the same log wherever its text is cut into chunks', async () => {
  const whole = await read(SAMPLE);
  const cuts = fc.array(fc.nat(SAMPLE.length), { maxLength: 40 });
  const property = fc.asyncProperty(cuts, async (offsets) => {
    const bounds = [0, ...offsets.sort((a, b) => a - b)];
    const log = await readStoreLog(
      bounds.map((start, index) => SAMPLE.slice(start, bounds[index + 1])),
      'a.log',
    );
    expect([eventsOf(log), log.markers, log.sites]).toEqual([eventsOf(whole), whole.markers, whole.sites]);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test.each([
  [
    'a banner and a summary',
    `==42== pmemcheck-1.0\n==42== Command: ./app a|b\n==42== \n${SAMPLE}==42== ERROR SUMMARY: 0\n`,
  ],
  [
    'a trailer with bars and blank lines',
    `${SAMPLE}\n==42== \n==42==    at 0x1: operator|(A) (a.cpp:1)\n--42-- done\n\n`,
  ],
  ['CRLF and a byte-order mark', `\ufeff${SAMPLE.replace('\n', '\r\n')}`],
  ['no prefix and no last newline', SAMPLE.slice('==42== '.length, -1)],
  ['a record on each line', SAMPLE.replace('==42== ', '').replaceAll('|', '\r\n')],
  ['a warning after a fence', SAMPLE.replace('FENCE|A.END', 'FENCE==42== Warning: odd ioctl\n==42==   more\n|A.END')],
])('reads a log with %s', async (_, text) => {
  const [log, plain] = [await read(text), await read(SAMPLE)];
  expect([eventsOf(log), log.markers]).toEqual([eventsOf(plain), plain.markers]);
});

test('keeps every bit of a value above 2^53 or wider than a word, and the bytes around an unaligned one', async () => {
  const wide = 0x0f0e0d0c0b0a09080706050403020100n;
  const log = await read(logOf([store(0, 0xfedcba9876543211n), store(8, wide, 1, 16), store(29, 0xabc, 1, 4)]));
  expect(finalBytes(log, 34, 0x77)).toBe('1132547698badcfe000102030405060708090a0b0c0d0e0f7777777777bc0a000077');
  expect([...log.trace.oldBytes(2)]).toEqual([0x77, 0x77, 0x77, 0x77]);
});

test.each([
  [';0x1: ??? (in /lib/libpmem.so.1);0x2: put (a.c:7);0x3: ??? (in /lib/libc.so)', ['put a.c:7']],
  [';0x1: ??? (in /lib/libpmem.so.1);0x2: pmem_memset (in /lib/libpmem.so.1)', ['pmem_memset /lib/libpmem.so.1:0']],
  [
    ';0x1: Set::operator|=(Set const&) (my (old) set.cpp:3);0x2: main (a.cpp:9)',
    ['Set::operator|=(Set const&) my (old) set.cpp:3', 'main a.cpp:9'],
  ],
  ['', [' :0']],
  [';0x1: set (a.c:10)0x1: put (a.c:19);0x2: main (a.c:46)', ['set a.c:10', 'put a.c:19', 'main a.c:46']],
  [';0x49ECB08: __memcpy_avx_unaligned_erms (memmove-vec-unaligned-erms.S:374);0x1092BC: put (a.c:7)', ['put a.c:7']],
  [';0x109200: memcpy (string_fortified.h:29)0x109200: put (a.c:7)', ['put a.c:7']],
  [
    ';0x4870000: ulog_entry_apply (ulog.c:5);0x4871000: pmemobj_tx_commit (tx.c:9);0x109200: put (tx.c:7)',
    ['put tx.c:7'],
  ],
  [
    ';0x109100: __init (a.c:3);0x4870000: alloc_prep_block (palloc.c:5);0x4871000: pmemobj_alloc (obj.c:9);0x109200: put (a.c:7)',
    ['__init a.c:3', 'put a.c:7'],
  ],
  [
    ';0x4870000: insert (tree.c:5);0x109200: main (a.c:7);0x4900000: (below main) (libc_start_call_main.h:58)',
    ['insert tree.c:5', 'main a.c:7'],
  ],
])('reads the frames "%s"', async (frames, expected) => {
  const log = await read(logOf([`STORE;0x5200000;0x1;0x8${frames}`]));
  expect([framesOf(log, 0), log.markers]).toEqual([expected, []]);
});

test('follows one file through several mappings, and ignores a file that is only flushed', async () => {
  const log = await read(
    logOf([
      store(0, 1),
      'REGISTER_FILE;other;0x5200000;0x1000;0x0',
      flush(0),
      'REGISTER_FILE;pool;0x9000000;0x2000;0x1000',
      'STORE;0x9000008;0x2;0x8',
      'FLUSH;0x8ffffc0;0x80',
      'FLUSH;0x100;0x40',
    ]),
  );
  expect(eventsOf(log)).toEqual([
    [EventKind.Store, 0, 8],
    [EventKind.Store, 0x1008, 8],
    [EventKind.Flush, 0x1000, 64],
  ]);
  expect(log.poolBytes).toBe(0x3000);
});

test.each([
  ['an empty file', '', 'a.log is not a store log'],
  ['other text', 'hello\nworld\n', 'a.log is not a store log'],
  ['a log without its STOP', SAMPLE.replace('|STOP', ''), 'a.log is cut off: it ends at record 10'],
  ['a log that ends within a record', `${SAMPLE.slice(0, SAMPLE.indexOf(';0x5;'))}\n`, 'a.log is cut off'],
  ['a log without stores', logOf([persist(0)]), 'a.log has no stores'],
  ['a bad number', logOf(['STORE;0x5200000;12;0x8']), 'a.log:1:60: record 4 is malformed'],
  ['a store of no bytes', logOf([store(0, 0, 1, 0)]), 'record 4 is malformed: a store has 1 to'],
  ['a value that does not fit', logOf([store(0, 256, 1, 1)]), 'its value is wider than its size'],
  ['a flush without a size', logOf([store(0, 1), 'FLUSH;0x5200000']), 'record 5 is malformed: expected FLUSH'],
  ['a short mapping', logOf(['REGISTER_FILE;pool;0x1']), 'record 4 is malformed: expected REGISTER_FILE'],
  ['a store before the pool', logOf([store(-8, 1)]), 'record 4 is a store outside any registered file'],
  ['a store across its end', logOf([store(4092, 1)]), 'outside any registered file'],
  ['a store past the limit', logOf([store(2 ** 31, 1)], 2 ** 32), 'first 2 GiB'],
  [
    'stores to two files',
    logOf([store(0, 1), 'REGISTER_FILE;b;0x5200000;0x40;0x0', store(0, 1)]),
    'a store to b, but earlier ones went to pool',
  ],
  ['records after STOP', `${SAMPLE}${store(0, 1)}|STOP\n`, 'a.log:2:1: record 12 comes after STOP'],
  ['a scrap after STOP', `${SAMPLE}NCE`, '--log-file=NAME.%p'],
  ['a second STOP', `${SAMPLE}==42== STOP\n`, 'comes after STOP'],
  ['two processes', SAMPLE.replace('|A.END', '\n==43== FENCE|A.END'), 'the processes 42 and 43 both wrote'],
  ['two runs', SAMPLE + SAMPLE, 'a.log:2:1: record 12 starts a second run'],
])('refuses %s', async (_, text, message) => {
  await expect(read(text)).rejects.toMatchObject({ name: 'InputError', message: expect.stringContaining(message) });
});
