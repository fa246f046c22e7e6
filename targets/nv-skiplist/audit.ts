import type { Pm, Range } from 'afterimage';
import { HEAD, Leaf } from './layout.js';
import { LEAF_HEADER_BYTES, rangesOf, validSlots } from './leaf.js';
import { rebuild, type VolatileState } from './lifecycle.js';

/** Free blocks, slots whose bit is clear, slack after values, and the saved index of a mounted store mean nothing. */
export function owns(pm: Pm, { index }: VolatileState, address: number): boolean {
  const holdsIt = (range: Range): boolean => address >= range.address && address < range.address + range.size;
  if (address < HEAD + LEAF_HEADER_BYTES) return true;
  return index.leaves.some(
    (leaf) =>
      holdsIt({ address: leaf.address, size: LEAF_HEADER_BYTES }) ||
      validSlots(Leaf.at(pm, leaf.address)).some((slot) => rangesOf(slot).some(holdsIt)),
  );
}

/** The leaves are in order, and the index and the allocator, which may have been reloaded, agree with them. */
export function audit(pm: Pm, { index, allocator }: VolatileState): void {
  const actual = rebuild(pm);
  const { leaves } = actual.index;
  if (leaves.length !== index.leaves.length) throw new Error('the index and the list differ in their number of leaves');
  for (const [rank, leaf] of leaves.entries()) {
    const indexed = index.leaves[rank];
    if (indexed.address !== leaf.address || indexed.minKey > leaf.minKey || indexed.maxKey < leaf.maxKey) {
      throw new Error(`the index is stale for the leaf at ${leaf.address}`);
    }
    if (rank > 0 && !(leaves[rank - 1].maxKey < leaf.minKey && leaf.minKey <= leaf.maxKey)) {
      throw new Error(`the leaf at ${leaf.address} is empty, or overlaps the one before it`);
    }
  }
  const block = allocator.used.findIndex((used, at) => used !== actual.allocator.used[at]);
  if (block >= 0) throw new Error(`block ${block} ${allocator.used[block] ? 'has leaked' : 'is in use but free'}`);
}
