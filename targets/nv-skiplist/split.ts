import type { Pm } from 'afterimage';
import type { Allocator } from './allocator.js';
import { Leaf, Slot } from './layout.js';
import { bitOf, LEAF_HEADER_BYTES, swapNext, validSlots } from './leaf.js';
import { describeLeaf, type IndexedLeaf, type LeafIndex } from './leaf-index.js';

function fillLeaf(pm: Pm, address: number, slots: readonly Slot[], next: number): Leaf {
  const leaf = Leaf.at(pm, address);
  leaf.bitmap = bitOf(slots.length) - 1n;
  leaf.next = next;
  for (const [position, slot] of slots.entries()) pm.copy(leaf.slots.get(position).$address, slot.$address, Slot.size);
  return leaf;
}

/** Replaces a full leaf with two fresh ones. The old one is not touched, so one pointer decides between them. */
export function split(pm: Pm, index: LeafIndex, allocator: Allocator, full: IndexedLeaf, predecessor: number): void {
  const [leftAddress, rightAddress] = allocator.allocate(2);
  const old = Leaf.at(pm, full.address);
  const slots = validSlots(old);
  const pivot = slots.reduce((sum, slot) => sum + slot.key, 0) / slots.length;
  const lower = slots.filter((slot) => slot.key <= pivot);
  const upper = slots.filter((slot) => slot.key > pivot);

  const left = fillLeaf(pm, leftAddress, lower, rightAddress);
  pm.clflush(leftAddress, LEAF_HEADER_BYTES + lower.length * Slot.size);
  const right = fillLeaf(pm, rightAddress, upper, old.next);
  pm.clflush(rightAddress, LEAF_HEADER_BYTES + upper.length * Slot.size);
  pm.fence();
  swapNext(pm, Leaf.at(pm, predecessor), old.$address, leftAddress);

  // Other threads find the new leaves through the index, and must not use them before the swap is durable.
  index.replace(full, describeLeaf(left), describeLeaf(right));
  allocator.free(old.$address);
}
