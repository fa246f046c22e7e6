// The allocators live in DRAM. A clean unmount saves them in reserved inodes, and any other mount rebuilds them.
import { Errno } from 'afterimage';
import { RangeSet } from '../shared/range-set.js';
import { entriesToMap, mapBlocks } from './block-map.js';
import { blockAt, walkTree } from './block-tree.js';
import { BLOCK_BYTES, blockIndexOf, type Inode, SavedRange, type Superblock } from './layout.js';
import { logCounters } from './superblock.js';
import type { Transaction } from './transaction.js';
import type { Volume } from './volume.js';

const RANGES_PER_BLOCK = BLOCK_BYTES / SavedRange.size;

/** Leaves room for the runs that taking these very blocks, and a tree over them, may add. */
function blocksToSave(ranges: RangeSet): number {
  return Math.ceil((ranges.runCount + 2) / (RANGES_PER_BLOCK - 2));
}

/** Saves `ranges` as the contents of a reserved inode, and runs `alongWith` in the same transaction. */
export function saveRanges(
  { pm, transactions }: Volume,
  inode: Inode,
  ranges: RangeSet,
  alongWith?: (transaction: Transaction) => void,
): void {
  const count = blocksToSave(ranges);
  transactions.run(2 + entriesToMap(count), (transaction) => {
    transaction.logHeader(inode);
    const { blocks } = mapBlocks(transaction, inode, 0, count - 1);
    let offset = 0;
    ranges.forEachRun((start, end) => {
      const saved = SavedRange.at(pm, blocks[blockIndexOf(offset)] + (offset % BLOCK_BYTES));
      saved.block_low = start;
      saved.block_high = end - 1;
      transaction.flushAtEnd(saved.$address, SavedRange.size);
      offset += SavedRange.size;
    });
    inode.i_size = offset;
    alongWith?.(transaction);
  });
}

/** The commit of this transaction is what makes a shutdown clean. */
export function saveBlockRanges(volume: Volume, inode: Inode, saveCounters?: (superblock: Superblock) => void): void {
  const { clock, blocks } = volume;
  saveRanges(volume, inode, blocks.used, (transaction) => {
    const superblock = logCounters(transaction, clock.now());
    superblock.s_num_blocknode_allocated = blocks.used.runCount;
    superblock.s_num_free_blocks = blocks.freeCount;
    saveCounters?.(superblock);
  });
}

/** Unmounts. A device too full for `save` is left as a crash would leave it, for the next mount to rebuild. */
export function shutDown(volume: Volume, save: () => void): void {
  try {
    save();
  } catch (error) {
    if (!(error instanceof Errno && error.code === 'ENOSPC')) throw error;
  }
  for (const journal of volume.transactions.journals) journal.clean();
}

export function loadRanges(inode: Inode): RangeSet {
  const ranges = new RangeSet();
  for (let offset = 0; offset < inode.i_size; offset += SavedRange.size) {
    const saved = SavedRange.at(inode.$pm, blockAt(inode, blockIndexOf(offset)) + (offset % BLOCK_BYTES));
    const { block_low: low, block_high: high } = saved;
    if (high < low || !ranges.add(low, high - low + 1)) throw new Error(`the saved range ${low}-${high} is damaged`);
  }
  return ranges;
}

/** Empties a reserved inode, whose contents go stale with the first change to the file system. */
export function discardSaved({ transactions, blocks }: Volume, inode: Inode): void {
  const dropped: number[] = [];
  walkTree(inode, (address) => dropped.push(address));
  transactions.run(1, (transaction) => {
    transaction.logHeader(inode);
    inode.height = 0;
    inode.root = 0;
    inode.i_size = 0;
    inode.i_blocks = 0;
  });
  for (const address of dropped) blocks.free(address);
}

/** Walks the inode table and every tree, and tells `onInode` of each live inode and how many data blocks it has. */
export function scanUsedBlocks(
  { inodes, blocks }: Volume,
  onInode: (ino: number, inode: Inode, dataBlocks: number) => void,
): RangeSet {
  const used = new RangeSet();
  used.add(0, blocks.firstBlock);
  let dataBlocks = 0;
  const claim = (address: number, level?: number): void => {
    const block = address / BLOCK_BYTES;
    if (!Number.isInteger(block) || block >= blocks.blockCount) throw new Error(`${address} is not a block's address`);
    if (!used.add(block)) throw new Error(`the block at ${address} has two owners`);
    if (level === 0) dataBlocks++;
  };
  inodes.forEachBlock(claim);
  inodes.forEachLive((inode, ino) => {
    dataBlocks = 0;
    walkTree(inode, claim);
    onInode(ino, inode, dataBlocks);
  });
  return used;
}

export function rebuildAllocators(volume: Volume): void {
  volume.blocks.load(scanUsedBlocks(volume, (ino) => volume.inodes.markUsed(ino)));
}
