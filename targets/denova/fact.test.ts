import { expect, it } from 'vitest';
import { DenovaMount, pages } from './fixtures/denova-mount.js';
import { FactSlot, factBlocks, homeSlots, IDLE, slotAddress } from './layout.js';

const PAGE = 4096;
const HOME = 5;

/** A file of four pages that share a home slot, on a device with 256 of those. */
function chained() {
  const mount = new DenovaMount({}, 'small');
  const numbers = mount.numbersAt(HOME, 4);
  mount.write('/a', 0, pages(...numbers));
  mount.drain();
  return { mount, numbers, fact: mount.volume.fact };
}

it('has slots of one cache line, two for each block or more', () => {
  const offsets = Array.from(FactSlot.fields.values(), ({ offset }) => offset);
  expect([FactSlot.size, offsets]).toEqual([64, [0, 4, 8, 32, 40, 48, 56]]);
  expect([1024, 1025].map((blocks) => homeSlots(blocks * PAGE))).toEqual([1024, 2048]);
  expect(factBlocks(1024 * PAGE)).toBe(32);
});

it('chains collisions in the upper half, and reuses the slots that leave', () => {
  const { mount, numbers, fact } = chained();
  expect(fact.chain(HOME)).toEqual([HOME, 256, 257, 258]);
  mount.write('/a', 2 * PAGE, pages(numbers[3]));
  expect(fact.chain(HOME)).toEqual([HOME, 256, 258]);
  mount.write('/b', 0, pages(numbers[2]));
  mount.drain();
  expect(fact.chain(HOME)).toEqual([HOME, 258, 256, 257]);
  expect(fact.slot(HOME).prev).toBe(IDLE);
});

it('finds the rest of a chain behind an emptied home slot', () => {
  const { mount, numbers } = chained();
  mount.write('/a', 0, pages(numbers[1]));
  expect(numbers.map((number) => mount.record(number) !== undefined)).toEqual([false, true, true, true]);
});

it('keeps a delete pointer when the record in its slot comes and goes', () => {
  const { mount, fact } = chained();
  const [block] = mount.blocks('/a');
  mount.write('/b', 0, pages(...mount.numbersAt(block, 1)));
  mount.drain();
  expect(fact.slot(block).block).toBe(mount.blocks('/b')[0]);
  mount.fs.unlink('/b');
  expect([fact.slot(block).block, fact.slot(block).delete_ptr]).toEqual([0, HOME]);
});

it('owns a record while there is one, and a home slot its links and delete pointer for good', () => {
  const { mount } = chained();
  const owned = (index) =>
    [...FactSlot.fields.values()]
      .filter(({ offset }) => mount.fs.owns(slotAddress(index) + offset))
      .map(({ name }) => name);
  expect(owned(HOME)).toHaveLength(7);
  expect(owned(256)).toEqual(['ref_count', 'update_count', 'fingerprint', 'block', 'prev', 'next']);
  mount.fs.unlink('/a');
  expect([owned(HOME), owned(256)]).toEqual([['block', 'prev', 'next', 'delete_ptr'], ['block']]);
});

it.each([
  ['its ref_count is 0', ({ fact }) => Object.assign(fact.slot(257), { ref_count: 0 })],
  ['which is free', ({ fact, mount }) => mount.volume.allocator.free(fact.slot(257).block * PAGE, 1)],
  ['no delete pointer', ({ fact }) => Object.assign(fact.slot(fact.slot(257).block), { delete_ptr: -1 })],
  ['fingerprint that is not', ({ fact }) => fact.slot(257).fingerprint.fill(0)],
  ['but its prev is 258', ({ fact }) => Object.assign(fact.slot(257), { prev: 258 })],
  ['they lead to slot 256', ({ fact }) => Object.assign(fact.slot(258), { next: 256 })],
])('is audited: %s', (message, damage) => {
  const state = chained();
  damage(state);
  expect(() => state.mount.fs.audit()).toThrow(message);
});
