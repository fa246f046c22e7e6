import type { Environment, Pm } from 'afterimage';
import type { BlockAllocator } from './block-allocator.js';
import type { Directories } from './directories.js';
import type { InodeTable } from './inode-table.js';
import type { Transactions } from './transaction.js';
import type { TruncateList } from './truncate-list.js';

export type Clock = Pick<Environment, 'now'>;

/** The parts of a mounted file system. WineFS brings its own allocator, inode table and directories. */
export interface Volume<Inodes extends InodeTable = InodeTable> {
  readonly pm: Pm;
  readonly clock: Clock;
  readonly transactions: Transactions;
  readonly blocks: BlockAllocator;
  readonly inodes: Inodes;
  readonly directories: Directories;
  readonly truncateList: TruncateList;
}
