import type { Pm } from 'afterimage';
import { appendBlock, entriesToMap } from './block-map.js';
import { blockAt, walkTree } from './block-tree.js';
import { initialiseInode, isFreeSlot } from './inode.js';
import type { InodeTable } from './inode-table.js';
import { BLOCK_BYTES, blockIndexOf, INODE_SLOT_BYTES, Inode, type Superblock } from './layout.js';
import type { Transactions } from './transaction.js';

export const ROOT_INO = 128;
export const SAVED_BLOCKS_INO = 256;
const FIRST_ORDINARY_INO = 384;

/** The inode table of PMFS: a file, in which an inode's number is its offset. */
export class InodeFile implements InodeTable {
  readonly rootIno: number = ROOT_INO;
  /** No slot before this one is free. */
  private freeHint = FIRST_ORDINARY_INO;
  private usedCount = 0;

  constructor(
    private readonly pm: Pm,
    private readonly table: Inode,
    private readonly transactions: Transactions,
  ) {}

  private slotOf(ino: number): number {
    const block = blockAt(this.table, blockIndexOf(ino));
    if (block === 0 || ino % INODE_SLOT_BYTES !== 0) throw new Error(`there is no inode ${ino}`);
    return block + (ino % BLOCK_BYTES);
  }

  at(ino: number): Inode {
    return Inode.at(this.pm, this.slotOf(ino));
  }

  findFree(): number {
    const size = this.table.i_size;
    while (this.freeHint < size && !isFreeSlot(this.pm, this.slotOf(this.freeHint))) this.freeHint += INODE_SLOT_BYTES;
    if (this.freeHint === size) this.grow();
    return this.freeHint;
  }

  private grow(): void {
    this.transactions.run(1 + entriesToMap(1), (transaction) => {
      transaction.logHeader(this.table);
      this.pm.fillNonTemporal(appendBlock(transaction, this.table), BLOCK_BYTES, 0);
    });
  }

  initialise(ino: number, mode: number, now: number): Inode {
    const inode = this.at(ino);
    initialiseInode(inode, mode, now);
    return inode;
  }

  markUsed(): void {
    this.usedCount++;
  }

  markFree(ino: number): void {
    this.usedCount--;
    this.freeHint = Math.min(this.freeHint, ino);
  }

  forEachLive(visit: (inode: Inode, ino: number) => void): void {
    const { pm } = this;
    for (let first = 0, size = this.table.i_size; first < size; first += BLOCK_BYTES) {
      const block = this.slotOf(first);
      for (let offset = 0; offset < BLOCK_BYTES; offset += INODE_SLOT_BYTES) {
        if (!isFreeSlot(pm, block + offset)) visit(Inode.at(pm, block + offset), first + offset);
      }
    }
  }

  forEachBlock(visit: (address: number) => void): void {
    walkTree(this.table, visit);
  }

  isVacant(address: number): boolean {
    const offset = address % INODE_SLOT_BYTES;
    for (let first = 0; first < this.table.i_size; first += BLOCK_BYTES) {
      if (this.slotOf(first) !== address - (address % BLOCK_BYTES)) continue;
      return offset >= Inode.size || isFreeSlot(this.pm, address - offset);
    }
    return false;
  }

  saveCounters(superblock: Superblock): void {
    const slots = this.table.i_size / INODE_SLOT_BYTES;
    superblock.s_inodes_count = slots;
    superblock.s_free_inodes_count = slots - FIRST_ORDINARY_INO / INODE_SLOT_BYTES - (this.usedCount - 1);
    superblock.s_inodes_used_count = this.usedCount;
    superblock.s_free_inode_hint = this.freeHint / INODE_SLOT_BYTES;
  }

  loadCounters(superblock: Superblock): void {
    this.usedCount = superblock.s_inodes_used_count;
    this.freeHint = superblock.s_free_inode_hint * INODE_SLOT_BYTES;
  }
}
