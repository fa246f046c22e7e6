// Truncation and deletion. Both are redone from the truncate list after a crash, so each step can be repeated.
import type { Pm } from 'afterimage';
import {
  type BlockVisitor,
  blockAt,
  childOf,
  countDataBlocks,
  heightFor,
  requireWithinTree,
  slotOf,
  walkSubtree,
  walkTree,
} from './block-tree.js';
import { zeroBytes, zeroGap } from './file-data.js';
import { isFreeSlot, setTimes } from './inode.js';
import {
  BLOCK_BYTES,
  blockIndexOf,
  EOFBLOCKS,
  INODE_HEADER_BYTES,
  type Inode,
  POINTER_BYTES,
  POINTERS_PER_NODE,
  TreeNode,
} from './layout.js';
import type { Volume } from './volume.js';

/** Visits all that hangs from a node's pointers after `slot`. Returns the last of them that is not null, or `slot`. */
function visitAfter(pm: Pm, node: number, level: number, slot: number, visit: BlockVisitor): number {
  let last = slot;
  for (let next = slot + 1; next < POINTERS_PER_NODE; next++) {
    const child = childOf(pm, node, next);
    if (child === 0) continue;
    walkSubtree(pm, child, level - 1, 0, visit);
    last = next;
  }
  return last;
}

/** Cuts off all blocks after `lastIndex`, which is -1 to keep none, and lowers the tree to fit. */
function pruneTree(inode: Inode, lastIndex: number, drop: BlockVisitor): void {
  const pm = inode.$pm;
  let { root, height } = inode;
  if (lastIndex < 0) {
    walkTree(inode, drop);
    root = 0;
  }
  for (; root !== 0 && height > heightFor(lastIndex); height--) {
    drop(root, height, 0);
    visitAfter(pm, root, height, 0, drop);
    root = childOf(pm, root, 0);
  }
  // A tree that is too low to reach `lastIndex` has nothing after it.
  for (let node = root, level = height; node !== 0 && level > 0 && height === heightFor(lastIndex); level--) {
    const slot = slotOf(lastIndex, level);
    const count = visitAfter(pm, node, level, slot, drop) - slot;
    if (count > 0) zeroBytes(pm, TreeNode.at(pm, node).pointers.addressOf(slot + 1), count * POINTER_BYTES);
    node = childOf(pm, node, slot);
  }
  if (root !== inode.root) pm.atomic(inode, { height: root === 0 ? 0 : height, root });
}

/** Durably gives a listed inode its new size. Returns the blocks that it no longer has. */
function resize({ pm, clock }: Volume, inode: Inode, size: number): number[] {
  const within = size % BLOCK_BYTES;
  const lastBlock = within === 0 ? 0 : blockAt(inode, blockIndexOf(size));
  if (lastBlock !== 0) zeroBytes(pm, lastBlock + within, BLOCK_BYTES - within);
  const dropped: number[] = [];
  pruneTree(inode, blockIndexOf(size - 1), (address) => dropped.push(address));
  inode.i_blocks = countDataBlocks(inode);
  setTimes(inode, clock.now());
  inode.i_flags &= ~EOFBLOCKS;
  pm.persist(inode.$address, INODE_HEADER_BYTES);
  inode.i_size = size;
  pm.persist(inode, 'i_size');
  return dropped;
}

export function truncate(volume: Volume, ino: number, size: number): void {
  const { pm, clock, inodes, blocks, truncateList } = volume;
  requireWithinTree(size);
  const inode = inodes.at(ino);
  if (size === inode.i_size && !(inode.i_flags & EOFBLOCKS)) {
    pm.atomic(inode, { i_ctime: clock.now(), i_mtime: clock.now() });
    pm.persist(inode, 'i_mtime');
    return;
  }
  zeroGap(inode, size);
  truncateList.add(ino, size);
  const dropped = resize(volume, inode, size);
  truncateList.remove(ino);
  for (const address of dropped) blocks.free(address);
}

function deleteInode({ clock, transactions, blocks }: Volume, inode: Inode): void {
  const dropped: number[] = [];
  walkTree(inode, (address) => dropped.push(address));
  transactions.run(1, (transaction) => {
    transaction.logHeader(inode);
    inode.root = 0;
    inode.i_size = 0;
    // A time of 0 would leave the slot in use.
    inode.i_dtime = Math.max(clock.now(), 1);
  });
  for (const address of dropped) blocks.free(address);
}

export function evict(volume: Volume, ino: number): void {
  const { inodes, truncateList } = volume;
  deleteInode(volume, inodes.at(ino));
  // While the slot is listed, recovery would truncate its next owner.
  truncateList.remove(ino);
  inodes.markFree(ino);
}

/** Finishes what a crash interrupted. This frees blocks, so the allocator must be ready. */
export function replayTruncateList(volume: Volume): void {
  const { pm, inodes, blocks, truncateList } = volume;
  truncateList.drain((ino, size) => {
    const inode = inodes.at(ino);
    if (inode.i_links_count > 0) {
      for (const address of resize(volume, inode, size)) blocks.free(address);
    } else if (!isFreeSlot(pm, inode.$address)) {
      deleteInode(volume, inode);
      inodes.markFree(ino);
    }
  });
}
