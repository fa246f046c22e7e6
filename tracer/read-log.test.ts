import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReadLog, valueAt } from './read-log.js';

const SIZE = 1024;
const access = fc.record({
  isWrite: fc.boolean(),
  address: fc.integer({ min: 0, max: 40 }),
  length: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 250, max: 300 })),
});

function bytesIn({ entries, length }) {
  return Array.from({ length: length / 2 }, (_, index) => entries[2 * index]).flatMap((place) =>
    [0, 1, 2, 3].filter((byte) => (place >> byte) & 1).map((byte) => 4 * (place >>> 4) + byte),
  );
}

test('a log has just the bytes that were read before they were written, in each of its runs', () => {
  const log = new ReadLog(new Int32Array(SIZE / 4).map((_, cell) => Math.imul(cell + 1, 0x9e3779b1)));
  const holds = fc.property(fc.array(access, { maxLength: 12 }), (accesses) => {
    const touched = new Set();
    const expected = [];
    log.open();
    for (const { isWrite, address, length } of accesses) {
      log[isWrite ? 'write' : 'read'](address, length);
      for (let byte = address; byte < address + length; byte++) {
        if (!isWrite && !touched.has(byte)) expected.push(byte);
        touched.add(byte);
      }
    }
    expect(bytesIn(log)).toEqual(expected);
    for (let at = 0; at < log.length; at += 2) expect(log.entries[at + 1]).toBe(valueAt(log.memory, log.entries[at]));
  });
  fc.assert(holds, { seed: 1, numRuns: 300 });
});

test.each([
  [-1, 4],
  [SIZE - 2, 4],
  [0.5, 1],
])('a read at %d of %d bytes closes it', (address, length) => {
  const log = new ReadLog(new Int32Array(SIZE / 4));
  log.open();
  log.read(address, length);
  expect(log.isOpen).toBe(false);
});
