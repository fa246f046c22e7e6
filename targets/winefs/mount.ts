import type { Environment, FileSystem, Pm } from 'afterimage';
import { Journal } from '../pmfs/journal.js';
import { recoverJournal } from '../pmfs/journal-recovery.js';
import { BLOCK_BYTES } from '../pmfs/layout.js';
import { Operations } from '../pmfs/operations.js';
import { discardSaved, loadRanges, rebuildAllocators, saveBlockRanges, saveRanges } from '../pmfs/saved-state.js';
import { readSuperblock, stampMountTime } from '../pmfs/superblock.js';
import { Transactions } from '../pmfs/transaction.js';
import { replayTruncateList } from '../pmfs/truncate.js';
import { TruncateList } from '../pmfs/truncate-list.js';
import type { Volume } from '../pmfs/volume.js';
import { Vfs } from '../shared/vfs.js';
import { AlignedAllocator } from './aligned-allocator.js';
import { WineFileWriter } from './file-writer.js';
import { IndexedDirectories } from './indexed-directories.js';
import { InodeChunks } from './inode-chunks.js';
import {
  blocksIn,
  descriptorAddressOf,
  type Geometry,
  Inode,
  SAVED_BLOCKS_INO,
  SAVED_INODES_INO,
  SPARE_SUPERBLOCK_ADDRESS,
} from './layout.js';

export type MountOptions = Geometry & { readonly mode: 'strict' | 'relaxed' };

/** The block ranges go last, since saving the inode ranges takes blocks. */
function saveAllocators(volume: Volume<InodeChunks>): void {
  const { inodes } = volume;
  saveRanges(volume, inodes.at(SAVED_INODES_INO), inodes.used);
  saveBlockRanges(volume, inodes.at(SAVED_BLOCKS_INO));
}

function restoreAllocators(volume: Volume<InodeChunks>): void {
  const { blocks, inodes } = volume;
  const savedBlocks = inodes.at(SAVED_BLOCKS_INO);
  const savedInodes = inodes.at(SAVED_INODES_INO);
  if (savedBlocks.root === 0) {
    rebuildAllocators(volume);
  } else {
    blocks.load(loadRanges(savedBlocks));
    inodes.used = loadRanges(savedInodes);
    discardSaved(volume, savedBlocks);
  }
  if (savedInodes.root !== 0) discardSaved(volume, savedInodes);
}

export function mount(pm: Pm, environment: Environment<MountOptions>): FileSystem {
  const { options } = environment;
  const superblock = readSuperblock(pm, SPARE_SUPERBLOCK_ADDRESS);
  if (superblock.s_inode_table_offset !== descriptorAddressOf(options.cpus)) {
    throw new Error(`the device was not formatted for ${options.cpus} CPUs`);
  }
  const journals: Journal[] = [];
  for (let cpu = 0; cpu < options.cpus; cpu++) journals.push(new Journal(pm, descriptorAddressOf(cpu)));
  for (const journal of journals) recoverJournal(journal);

  const blocks = new AlignedAllocator(options, Math.floor(pm.size / BLOCK_BYTES), (): number => transactions.cpu);
  const transactions: Transactions = new Transactions(journals, blocks);
  const inodes = new InodeChunks(pm, options, transactions, blocks);
  const truncateList = new TruncateList(Inode.at(pm, superblock.s_inode_table_offset), inodes);
  const directories = new IndexedDirectories();
  const volume = { pm, clock: environment, transactions, blocks, inodes, directories, truncateList };
  restoreAllocators(volume);
  replayTruncateList(volume);
  stampMountTime(superblock, environment.now());

  const writer = new WineFileWriter(volume, blocksIn(options.extentKiB), options.mode === 'strict');
  return new Vfs(new Operations(volume, writer, saveAllocators));
}
