import type { Pm } from 'afterimage';
import { formatRoot, giveFirstBlock } from './first-inodes.js';
import { FIRST_BLOCK, RING_ADDRESS, SPARE_SUPERBLOCK_ADDRESS, TABLE_INODE_ADDRESS } from './geometry.js';
import { ROOT_INO } from './inode-file.js';
import { formatJournal } from './journal.js';
import { BLOCK_BYTES, DESCRIPTOR_ADDRESS, Inode } from './layout.js';
import { writeSuperblocks } from './superblock.js';
import type { Clock } from './volume.js';

export function format(pm: Pm, clock: Clock): void {
  const tableBlock = FIRST_BLOCK * BLOCK_BYTES;
  pm.fillNonTemporal(0, BLOCK_BYTES, 0);
  pm.fillNonTemporal(tableBlock, BLOCK_BYTES, 0);
  formatJournal(pm, DESCRIPTOR_ADDRESS, RING_ADDRESS);
  giveFirstBlock(Inode.at(pm, TABLE_INODE_ADDRESS), tableBlock);
  formatRoot(Inode.at(pm, tableBlock + ROOT_INO), ROOT_INO, tableBlock + BLOCK_BYTES, clock.now());
  writeSuperblocks(pm, 'pmfs', TABLE_INODE_ADDRESS, SPARE_SUPERBLOCK_ADDRESS);
}
