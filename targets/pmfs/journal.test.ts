import { createDevice } from 'afterimage';
import { expect, test } from 'vitest';
import { BlockAllocator } from './block-allocator.js';
import { formatJournal, Journal } from './journal.js';
import { recoverJournal } from './journal-recovery.js';
import { LogEntry, RING_BYTES } from './layout.js';
import { Transaction } from './transaction.js';

const RING = 4096;
const WORD = 1024;

function setUp(generation = 1) {
  const pm = createDevice(RING + RING_BYTES);
  formatJournal(pm, 128, RING);
  const journal = new Journal(pm, 128);
  journal.descriptor.gen_id = generation;
  let id = 0;
  /** Sets the word to each value in turn, logging it each time, and leaves the transaction open. */
  const update = (...values) => {
    const transaction = new Transaction(journal, new BlockAllocator(0, 0), id++, 6);
    for (const value of values) {
      transaction.log(WORD, 8);
      pm.writeU64(WORD, value);
    }
    return transaction;
  };
  return { pm, journal, update };
}

test('recovery undoes an unfinished transaction newest first, and no finished one', () => {
  const { pm, journal, update } = setUp();
  update(1).commit();
  update(2, 3).abort();
  expect(pm.readU64(WORD)).toBe(1);
  update(4).commit();
  update(5, 6);
  recoverJournal(journal);
  expect(pm.readU64(WORD)).toBe(4);
  expect(journal.descriptor).toMatchObject({ head: journal.descriptor.tail, gen_id: 2 });
});

test('a transaction whose first entry is not valid is left alone', () => {
  const { pm, journal, update } = setUp();
  update(1, 2);
  LogEntry.at(pm, RING).gen_id = 0;
  recoverJournal(journal);
  expect(pm.readU64(WORD)).toBe(2);
});

test.each([
  [1, 2],
  [0xffff, 1],
])('the first transaction after a wrap from generation %i is in generation %i, and is undone', (before, after) => {
  const { pm, journal, update } = setUp(before);
  let value = 0;
  while (journal.descriptor.tail + 7 * LogEntry.size < RING_BYTES) update(++value, value).commit();
  update(0);
  expect(journal.descriptor).toMatchObject({ tail: 7 * LogEntry.size, gen_id: after });
  recoverJournal(journal);
  expect(pm.readU64(WORD)).toBe(value);
});

test('when generations start again, no slot keeps an old one', () => {
  const { pm, journal, update } = setUp();
  update(1).commit();
  journal.descriptor.gen_id = 0xffff;
  recoverJournal(journal);
  expect([journal.descriptor.gen_id, LogEntry.at(pm, RING).gen_id]).toEqual([1, 0]);
});

test('a transaction may take all of the ring but one slot, and no more than it reserved', () => {
  const { journal, update } = setUp();
  update(1).commit();
  expect(journal.reserve(1023)).toBe(RING);
  expect(() => journal.reserve(1024)).toThrow('ENOSPC');
  expect(() => update(1, 2, 3, 4, 5, 6, 7)).toThrow('outgrown its reservation');
});
