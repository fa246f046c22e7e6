import { entriesToMap, type Mapping, mapBlocks } from './block-map.js';
import { blockAt, requireWithinTree } from './block-tree.js';
import { storeBytes, storeData, zeroBytes, zeroGap } from './file-data.js';
import { setTimes } from './inode.js';
import { BLOCK_BYTES, blockIndexOf, EOFBLOCKS, type Inode } from './layout.js';
import type { Transaction } from './transaction.js';
import type { Volume } from './volume.js';

/** Log entries for the inode, beside those for its pointers. */
export const INODE_ENTRIES = 2;

/** `write` and `fallocate`. Data is overwritten in place, so only appends and metadata are atomic. */
export class FileWriter {
  constructor(protected readonly volume: Volume) {}

  write(inode: Inode, position: number, data: Uint8Array, append: boolean): void {
    const offset = append ? inode.i_size : position;
    requireWithinTree(offset + data.length);
    this.writeAt(inode, offset, data);
  }

  protected writeAt(inode: Inode, offset: number, data: Uint8Array): void {
    const block = blockAt(inode, blockIndexOf(offset));
    const fitsInBlock = (offset % BLOCK_BYTES) + data.length <= BLOCK_BYTES;
    if (block !== 0 && fitsInBlock) this.writeWithinBlock(inode, block, offset, data);
    else this.writeInTransaction(inode, offset, data);
  }

  /** The fast path: one atomic store updates the inode, so it takes no transaction. */
  private writeWithinBlock(inode: Inode, block: number, offset: number, data: Uint8Array): void {
    const { pm, clock } = this.volume;
    const now = clock.now();
    const end = offset + data.length;
    zeroGap(inode, offset);
    storeBytes(pm, block + (offset % BLOCK_BYTES), data);
    if (end > inode.i_size) {
      pm.fence();
      pm.atomic(inode, { i_size: end, i_ctime: now, i_mtime: now });
    } else {
      pm.atomic(inode, { i_ctime: now, i_mtime: now });
    }
    pm.persist(inode, 'i_mtime');
  }

  private writeInTransaction(inode: Inode, offset: number, data: Uint8Array): void {
    const { pm, clock, transactions } = this.volume;
    const end = offset + data.length;
    const first = blockIndexOf(offset);
    const last = blockIndexOf(end - 1);
    transactions.run(INODE_ENTRIES + entriesToMap(last - first + 1), (transaction) => {
      transaction.logHeader(inode);
      setTimes(inode, clock.now());
      zeroGap(inode, offset);
      const { blocks, added } = this.mapData(transaction, inode, first, last);
      const lastBlock = blocks[last - first];
      const endWithin = end - last * BLOCK_BYTES;
      if (added[0] === blocks[0]) zeroBytes(pm, blocks[0], offset % BLOCK_BYTES);
      if (added.at(-1) === lastBlock) zeroBytes(pm, lastBlock + endWithin, BLOCK_BYTES - endWithin);
      storeData(pm, blocks, offset % BLOCK_BYTES, data);
      if (end > inode.i_size) inode.i_size = end;
    });
  }

  fallocate(inode: Inode, offset: number, length: number, keepSize: boolean): void {
    const { pm, clock, transactions } = this.volume;
    const end = offset + length;
    requireWithinTree(end);
    const first = blockIndexOf(offset);
    const last = blockIndexOf(end - 1);
    transactions.run(INODE_ENTRIES + entriesToMap(last - first + 1), (transaction) => {
      transaction.logHeader(inode);
      if (!keepSize) zeroGap(inode, end);
      for (const block of this.mapData(transaction, inode, first, last).added) {
        pm.fillNonTemporal(block, BLOCK_BYTES, 0);
      }
      if (end > inode.i_size) {
        if (keepSize) inode.i_flags |= EOFBLOCKS;
        else inode.i_size = end;
      }
      setTimes(inode, clock.now());
    });
  }

  protected mapData(transaction: Transaction, inode: Inode, first: number, last: number): Mapping {
    return mapBlocks(transaction, inode, first, last);
  }
}
