// The inodes that formatting makes, with no transaction: until the superblock is written there is nothing to protect.
import { writeDots } from './directory-records.js';
import { initialiseInode } from './inode.js';
import { BLOCK_BYTES, FileType, type Inode } from './layout.js';

export function giveFirstBlock(inode: Inode, block: number): void {
  inode.root = block;
  inode.i_size = BLOCK_BYTES;
  inode.i_blocks = 1;
  inode.$pm.flush(inode);
}

export function formatRoot(root: Inode, ino: number, block: number, now: number): void {
  initialiseInode(root, FileType.Directory | 0o755, now);
  root.i_links_count = 2;
  giveFirstBlock(root, block);
  writeDots(root.$pm, block, ino, ino);
}
