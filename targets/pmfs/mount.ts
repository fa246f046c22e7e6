import type { FileSystem, Pm } from 'afterimage';
import { Vfs } from '../shared/vfs.js';
import { BlockAllocator } from './block-allocator.js';
import { Directories } from './directories.js';
import { FileWriter } from './file-writer.js';
import { FIRST_BLOCK, SPARE_SUPERBLOCK_ADDRESS } from './geometry.js';
import { InodeFile, SAVED_BLOCKS_INO } from './inode-file.js';
import { Journal } from './journal.js';
import { recoverJournal } from './journal-recovery.js';
import { BLOCK_BYTES, Inode, type Superblock } from './layout.js';
import { Operations } from './operations.js';
import { discardSaved, loadRanges, rebuildAllocators, saveBlockRanges } from './saved-state.js';
import { readSuperblock, stampMountTime } from './superblock.js';
import { Transactions } from './transaction.js';
import { replayTruncateList } from './truncate.js';
import { TruncateList } from './truncate-list.js';
import type { Clock, Volume } from './volume.js';

function saveAllocators(volume: Volume<InodeFile>): void {
  const { inodes } = volume;
  saveBlockRanges(volume, inodes.at(SAVED_BLOCKS_INO), (superblock) => inodes.saveCounters(superblock));
}

function restoreAllocators(volume: Volume<InodeFile>, superblock: Superblock): void {
  const saved = volume.inodes.at(SAVED_BLOCKS_INO);
  if (saved.root === 0) {
    rebuildAllocators(volume);
    return;
  }
  volume.blocks.load(loadRanges(saved));
  volume.inodes.loadCounters(superblock);
  discardSaved(volume, saved);
}

/** How file data is written. ADL and ZCL bring their own. */
export interface WritePath {
  /** What it keeps for itself at the device's end. */
  readonly reservedBlocks: number;
  /** Called once the journal has been rolled back, and before any block is freed. */
  open(volume: Volume): FileWriter;
}

const IN_PLACE: WritePath = { reservedBlocks: 0, open: (volume) => new FileWriter(volume) };

export function mount(pm: Pm, clock: Clock, writePath: WritePath = IN_PLACE): FileSystem {
  const superblock = readSuperblock(pm, SPARE_SUPERBLOCK_ADDRESS);
  const journal = new Journal(pm, superblock.s_journal_offset);
  const tableInode = Inode.at(pm, superblock.s_inode_table_offset);
  const blocks = new BlockAllocator(FIRST_BLOCK, Math.floor(pm.size / BLOCK_BYTES) - writePath.reservedBlocks);
  const transactions = new Transactions([journal], blocks);
  const inodes = new InodeFile(pm, tableInode, transactions);
  const truncateList = new TruncateList(tableInode, inodes);
  const volume = { pm, clock, transactions, blocks, inodes, directories: new Directories(), truncateList };

  recoverJournal(journal);
  const writer = writePath.open(volume);
  restoreAllocators(volume, superblock);
  replayTruncateList(volume);
  stampMountTime(superblock, clock.now());
  return new Vfs(new Operations(volume, writer, saveAllocators));
}
