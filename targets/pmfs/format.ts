import type { Pm } from 'afterimage';
import { writeDots } from './directory-records.js';
import { FIRST_BLOCK, RING_ADDRESS, SPARE_SUPERBLOCK_ADDRESS, TABLE_INODE_ADDRESS } from './geometry.js';
import { initialiseInode } from './inode.js';
import { ROOT_INO } from './inode-file.js';
import { formatJournal } from './journal.js';
import { BLOCK_BYTES, DESCRIPTOR_ADDRESS, FileType, Inode } from './layout.js';
import { writeSuperblocks } from './superblock.js';
import type { Clock } from './volume.js';

function giveOneBlock(inode: Inode, block: number): void {
  inode.root = block;
  inode.i_size = BLOCK_BYTES;
  inode.i_blocks = 1;
  inode.$pm.flush(inode);
}

export function formatRoot(root: Inode, ino: number, block: number): void {
  root.i_links_count = 2;
  giveOneBlock(root, block);
  writeDots(root.$pm, block, ino, ino);
}

export const ROOT_MODE: number = FileType.Directory | 0o755;

export function format(pm: Pm, clock: Clock): void {
  const tableBlock = FIRST_BLOCK * BLOCK_BYTES;
  pm.fillNonTemporal(0, BLOCK_BYTES, 0);
  pm.fillNonTemporal(tableBlock, BLOCK_BYTES, 0);
  pm.fence();
  formatJournal(pm, DESCRIPTOR_ADDRESS, RING_ADDRESS);
  giveOneBlock(Inode.at(pm, TABLE_INODE_ADDRESS), tableBlock);
  const root = Inode.at(pm, tableBlock + ROOT_INO);
  initialiseInode(root, ROOT_MODE, clock.now());
  formatRoot(root, ROOT_INO, tableBlock + BLOCK_BYTES);
  writeSuperblocks(pm, 'pmfs', TABLE_INODE_ADDRESS, SPARE_SUPERBLOCK_ADDRESS);
}
