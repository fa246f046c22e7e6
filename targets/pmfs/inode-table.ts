import type { Inode } from './layout.js';

/** Where inodes are kept and how they are numbered, which differs between PMFS and WineFS. */
export interface InodeTable {
  readonly rootIno: number;
  at(ino: number): Inode;
  /** A number for a new inode. A full table first grows, in a transaction of its own. */
  findFree(): number;
  /** Fills a free slot, which the caller has logged. */
  initialise(ino: number, mode: number, now: number): Inode;
  markUsed(ino: number): void;
  markFree(ino: number): void;
  /** Visits each inode whose slot is not free. */
  forEachLive(visit: (inode: Inode, ino: number) => void): void;
  /** Visits the blocks that the table takes up, with the trees of its reserved inodes. */
  forEachBlock(visit: (address: number) => void): void;
  /** Whether `address` is in a slot but is no part of a live inode. */
  isVacant(address: number): boolean;
}
