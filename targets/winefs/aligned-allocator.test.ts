import { expect, test } from 'vitest';
import { RangeSet } from '../shared/range-set.js';
import { AlignedAllocator } from './aligned-allocator.js';

/** Two CPUs, each with two extents of four blocks. Blocks are counted from the first allocatable one. */
function setUp() {
  const state = { cpu: 0 };
  const allocator = new AlignedAllocator({ cpus: 2, extentKiB: 16, chunkKiB: 4 }, 60, () => state.cpu);
  const { firstBlock } = allocator;
  const used = new RangeSet();
  used.add(0, firstBlock);
  allocator.load(used);
  const take = (count) => allocator.allocate(count).map((address) => address / 4096 - firstBlock);
  const free = (block) => allocator.free((block + firstBlock) * 4096);
  return { state, allocator, take, free };
}

test('full pieces take aligned extents, and the rest take holes', () => {
  const { take } = setUp();
  expect(take(1)).toEqual([0]);
  expect(take(6)).toEqual([4, 5, 6, 7, 1, 2]);
});

test('each CPU has its own pool, and borrows when that runs out', () => {
  const { state, take } = setUp();
  state.cpu = 1;
  expect(take(9)).toEqual([8, 9, 10, 11, 12, 13, 14, 15, 0]);
});

test('holes that make up an extent become one again, also across a mount', () => {
  const { allocator, take, free } = setUp();
  take(8);
  for (const block of [2, 3, 4, 5, 6, 7]) free(block);
  expect(take(4)).toEqual([4, 5, 6, 7]);
  allocator.load(allocator.used);
  expect(take(5)).toEqual([8, 9, 10, 11, 2]);
});

test('with no extent left a large request takes holes, and one that cannot be met takes nothing', () => {
  const { allocator, take, free } = setUp();
  take(16);
  for (const block of [1, 5, 9, 13]) free(block);
  expect(() => take(5)).toThrow('ENOSPC');
  expect(() => allocator.allocateRun(2)).toThrow('ENOSPC');
  expect(take(4)).toEqual([1, 5, 9, 13]);
});
