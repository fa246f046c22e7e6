import type { Pm } from 'afterimage';
import { Allocator } from './allocator.js';
import { FIRST_BLOCK, geometryOf, HEAD, Leaf, MAGIC, SavedLeaf, Superblock } from './layout.js';
import { validSlots, valueBlockOf } from './leaf.js';
import { describeLeaf, type IndexedLeaf, LeafIndex } from './leaf-index.js';

export interface VolatileState {
  readonly index: LeafIndex;
  readonly allocator: Allocator;
}

export function format(pm: Pm): void {
  const head = Leaf.at(pm, HEAD);
  head.next = FIRST_BLOCK;
  pm.persist(head, 'next');
  const superblock = Superblock.at(pm, 0);
  superblock.magic = MAGIC;
  pm.persist(superblock);
}

/** Walks the leaves. A cycle claims a block twice, which throws. */
export function rebuild(pm: Pm): VolatileState {
  const allocator = new Allocator(new Uint8Array(geometryOf(pm.size).blocks));
  const leaves: IndexedLeaf[] = [];
  for (let address = Leaf.at(pm, HEAD).next; address !== 0; ) {
    allocator.claim(address);
    const leaf = Leaf.at(pm, address);
    for (const block of validSlots(leaf).map(valueBlockOf)) if (block !== undefined) allocator.claim(block);
    leaves.push(describeLeaf(leaf));
    address = leaf.next;
  }
  return { index: new LeafIndex(leaves), allocator };
}

function reload(pm: Pm, superblock: Superblock): VolatileState {
  const { blocks, savedAllocator, savedIndex } = geometryOf(pm.size);
  const leaves = Array.from({ length: superblock.savedLeaves }, (_, rank) => {
    const { address, minKey, maxKey } = SavedLeaf.at(pm, savedIndex + rank * SavedLeaf.size);
    return { address, minKey, maxKey };
  });
  const used = pm.bytes.subarray(savedAllocator, savedAllocator + blocks).slice();
  return { index: new LeafIndex(leaves), allocator: new Allocator(used) };
}

export function open(pm: Pm): VolatileState {
  const superblock = Superblock.at(pm, 0);
  if (superblock.magic !== MAGIC) throw new Error('the device holds no NV-Skiplist');
  if (superblock.clean === 0) return rebuild(pm);
  // The first write makes the saved index stale, so the flag must be gone for good before it.
  superblock.clean = 0;
  pm.clflush(superblock, 'clean');
  pm.fence();
  return reload(pm, superblock);
}

export function close(pm: Pm, { index, allocator }: VolatileState): void {
  const { savedAllocator, savedIndex } = geometryOf(pm.size);
  const { leaves } = index;
  pm.write(savedAllocator, allocator.used);
  pm.clflush(savedAllocator, allocator.used.length);
  for (const [rank, leaf] of leaves.entries()) {
    const saved = SavedLeaf.at(pm, savedIndex + rank * SavedLeaf.size);
    saved.address = leaf.address;
    saved.minKey = leaf.minKey;
    saved.maxKey = leaf.maxKey;
  }
  pm.clflush(savedIndex, leaves.length * SavedLeaf.size);
  pm.fence();
  const superblock = Superblock.at(pm, 0);
  // It shares a line with the flag, so it cannot be the later of the two to persist.
  superblock.savedLeaves = leaves.length;
  superblock.clean = 1;
  pm.clflush(superblock);
  pm.fence();
}
