// Reading a file's radix tree. Level 0 is a data block, and a node at level n points at blocks of level n - 1.
import { Errno, type Pm } from 'afterimage';
import { BLOCK_BYTES, type Inode, POINTER_BYTES, POINTERS_PER_NODE } from './layout.js';

const LEVEL_BITS = 9;
const MAX_HEIGHT = 3;

/** `index` is that of the first data block under the block at `address`. */
export type BlockVisitor = (address: number, level: number, index: number) => void;

/** How many data blocks fit under a block of this level. */
export function spanOf(level: number): number {
  return 1 << (level * LEVEL_BITS);
}

/** Linux allows larger files, so this is a call that the target lacks, and not a mistake of the caller's. */
export function requireWithinTree(size: number): void {
  if (size > spanOf(MAX_HEIGHT) * BLOCK_BYTES) throw new Errno('EOPNOTSUPP', 'a file has at most 512 GiB');
}

/** The least height of a tree that has room for block `index`. */
export function heightFor(index: number): number {
  let height = 0;
  while (index >= spanOf(height)) height++;
  return height;
}

/** Which pointer of a node at `level` leads to block `index`. */
export function slotOf(index: number, level: number): number {
  return (index >> ((level - 1) * LEVEL_BITS)) % POINTERS_PER_NODE;
}

export function childOf(pm: Pm, node: number, slot: number): number {
  return pm.readU64(node + slot * POINTER_BYTES);
}

/** The address of data block `index`, or of the node above it at `level`. 0 in a hole. */
export function blockAt(inode: Inode, index: number, level = 0): number {
  const { height } = inode;
  if (level > height || index >= spanOf(height)) return 0;
  let address = inode.root;
  for (let current = height; current > level && address !== 0; current--) {
    address = childOf(inode.$pm, address, slotOf(index, current));
  }
  return address;
}

export function blocksAt(inode: Inode, first: number, last: number): number[] {
  const addresses: number[] = [];
  for (let index = first; index <= last; index++) addresses.push(blockAt(inode, index));
  return addresses;
}

export function walkSubtree(pm: Pm, address: number, level: number, index: number, visit: BlockVisitor): void {
  visit(address, level, index);
  if (level === 0) return;
  const span = spanOf(level - 1);
  for (let slot = 0; slot < POINTERS_PER_NODE; slot++) {
    const child = childOf(pm, address, slot);
    if (child !== 0) walkSubtree(pm, child, level - 1, index + slot * span, visit);
  }
}

/** Visits every node and data block of a file. */
export function walkTree(inode: Inode, visit: BlockVisitor): void {
  if (inode.root !== 0) walkSubtree(inode.$pm, inode.root, inode.height, 0, visit);
}

export function countDataBlocks(inode: Inode): number {
  let count = 0;
  walkTree(inode, (_address, level) => {
    if (level === 0) count++;
  });
  return count;
}

/** The index of the first mapped block from `first` to `last`, or -1. Steps over each absent subtree at once. */
export function nextMapped(inode: Inode, first: number, last: number): number {
  const { $pm: pm, root, height } = inode;
  const end = Math.min(last + 1, spanOf(height));
  for (let index = first; index < end; ) {
    let address = root;
    let level = height;
    for (; level > 0 && address !== 0; level--) address = childOf(pm, address, slotOf(index, level));
    if (address !== 0) return index;
    index += spanOf(level) - (index % spanOf(level));
  }
  return -1;
}
