import { expect, test } from 'vitest';
import { formatStore, keysIn, valueFor } from '../fixtures/key-value-tests.js';
import { BLOCK_BYTES, FIRST_BLOCK, HEAD, Leaf } from './layout.js';
import target from './target.js';

/** Five keys in leaves of four, so one split has freed the first block. Key 5's value has taken it since. */
function afterSplit() {
  const { pm, mount } = formatStore(target, { slots: 4 });
  const store = mount();
  for (const key of [1, 2, 3, 4, 5]) store.put(key, valueFor(key, key === 5 ? 100 : 3));
  const left = Leaf.at(pm, Leaf.at(pm, HEAD).next);
  return { mount, store, left, right: Leaf.at(pm, left.next) };
}

test('a split divides the keys at their average, and a leaf that empties is unlinked', () => {
  const { mount, store, left, right } = afterSplit();
  expect([left.bitmap, right.bitmap]).toEqual([0b11n, 0b111n]);
  for (const key of [3, 4, 5]) store.delete(key);
  expect([left.next, keysIn(mount())]).toEqual([0, [1, 2]]);
  store.audit();
});

test('it owns valid slots and their values, but not free slots, slack or free blocks', () => {
  const { store, left } = afterSplit();
  const inline = left.slots.get(1).value.$address;
  expect([left.$address, inline + 2, FIRST_BLOCK + 99].map((address) => store.owns(address))).not.toContain(false);
  const unused = [left.slots.addressOf(2), inline + 3, FIRST_BLOCK + 100, FIRST_BLOCK + 3 * BLOCK_BYTES];
  expect(unused.map((address) => store.owns(address))).not.toContain(true);
});

test.each([
  ['differ in their number of leaves', ({ left }) => Object.assign(left, { next: 0 })],
  ['the index is stale', ({ right }) => Object.assign(right.slots.get(0), { key: 9 })],
  ['block 0 has leaked', ({ right }) => Object.assign(right, { bitmap: 0b011n })],
  ['not the address of a free block', ({ left, right }) => Object.assign(right, { next: left.$address })],
])('the audit finds: %s', (message, damage) => {
  const parts = afterSplit();
  damage(parts);
  expect(() => parts.store.audit()).toThrow(message);
});

test('the audit finds leaves that overlap', () => {
  const { mount, right } = afterSplit();
  right.slots.get(0).key = 1;
  expect(() => mount().audit()).toThrow('overlaps the one before it');
});
