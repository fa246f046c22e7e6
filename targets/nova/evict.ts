import { type Inode, pageIn } from './inode.js';
import { markDeleted } from './inode-slot.js';
import { freeLogPages } from './log-pages.js';
import type { Volume } from './volume.js';

/** Frees an inode's data, log and number. It is marked first, so that recovery never follows a reused page. */
export function destroyInode(volume: Volume, inode: Inode): void {
  markDeleted(inode);
  for (const [index, extent] of inode.pages) volume.releaseData(pageIn(extent, index), 1);
  freeLogPages(volume, inode.logPages);
  volume.table.free(inode.ino);
}

/** Disposes of an inode that has no links and is not open, unless a snapshot shows it. */
export function evict(volume: Volume, inode: Inode): void {
  const { ino, record } = inode;
  volume.inodes.delete(ino);
  if (!volume.snapshots.holdInode(ino, record.create_epoch_id, record.delete_epoch_id)) destroyInode(volume, inode);
}
