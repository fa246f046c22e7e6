import { createDevice } from 'afterimage';
import { expect, test } from 'vitest';
import { SlotPool } from './slot-pool.js';

test('it hands out the lowest run that fits, across full words, until none is left', () => {
  const pool = new SlotPool('block', 3, 70);
  expect(pool.take(64)).toBe(3);
  for (const slot of [5, 31, 32]) pool.free(slot);
  expect([pool.take(2), pool.take(4), pool.take(3), pool.take(), pool.take()]).toEqual([
    31,
    undefined,
    67,
    5,
    undefined,
  ]);
  expect(pool.freeCount).toBe(0);
});

test('it loads a bitmap, and tells what dangles from what has leaked', () => {
  const pm = createDevice(64);
  pm.writeU32(0, 2 ** 31 + 2);
  pm.writeU32(4, 1);
  const pool = new SlotPool('block', 1, 64).load(pm, 0);
  expect(pool.used()).toEqual([1, 31, 32]);
  const reachable = new SlotPool('block', 1, 64);
  reachable.claim(1);
  expect(() => pool.requireExactly(reachable)).toThrow('block 31 is allocated, but nothing uses it');
  reachable.claim(40);
  expect(() => pool.requireAllocated(reachable)).toThrow('block 40 is in use, but is marked free');
});

test('it refuses a second owner, a second release and a number that it does not have', () => {
  const pool = new SlotPool('inode', 1, 8);
  pool.claim(2);
  expect(() => pool.claim(2)).toThrow('inode 2 has two owners');
  expect(() => pool.free(3)).toThrow('inode 3 is freed, but is not in use');
  for (const slot of [0, 8, 1.5]) expect(() => pool.claim(slot)).toThrow(`there is no inode ${slot}`);
});
