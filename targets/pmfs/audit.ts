import { forEachName } from './directory-records.js';
import { kindOf } from './inode.js';
import { scanUsedBlocks } from './saved-state.js';
import type { Volume } from './volume.js';

/** What fsck would check and no system call shows: leaked inodes and blocks, and counts that are off. */
export function audit(volume: Volume): void {
  /** For each inode, its link count less the records that name it, `.` and `..` among them. */
  const surplus = new Map<number, number>();
  const adjust = (ino: number, amount: number): void => void surplus.set(ino, (surplus.get(ino) ?? 0) + amount);
  const used = scanUsedBlocks(volume, (ino, inode, dataBlocks) => {
    if (inode.i_blocks !== dataBlocks) {
      throw new Error(`inode ${ino} counts ${inode.i_blocks} blocks but has ${dataBlocks}`);
    }
    if (inode.i_links_count === 0) {
      if (!volume.truncateList.has(ino)) throw new Error(`inode ${ino} has no links, and nothing will delete it`);
      return;
    }
    adjust(ino, inode.i_links_count);
    if (kindOf(inode) === 'directory') forEachName(inode, (record) => adjust(record.ino, -1));
  });
  for (const [ino, amount] of surplus) {
    if (amount !== 0) throw new Error(`inode ${ino} has ${amount > 0 ? 'more' : 'fewer'} links than names`);
  }
  if (!used.equals(volume.blocks.used)) throw new Error('the allocator disagrees with the inodes on the blocks in use');
}
