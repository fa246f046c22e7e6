// The queue of write entries that wait for deduplication, and how it outlasts a clean unmount.
import type { Extent, Inode } from '../nova/inode.js';
import { clearLog, hasLog, initialiseInode, markValid, mirrorInode, setLog } from '../nova/inode-slot.js';
import { FileType } from '../nova/layout.js';
import { loadInode, verifiedSlot } from '../nova/replay.js';
import { allocateList, pagesForList, readList, writeList } from '../nova/saved-lists.js';
import { DedupeFlag, SAVED_QUEUE_INO, SavedQueueItem } from './layout.js';
import type { DedupVolume, Queued } from './volume.js';

/** A queued entry that still maps pages. */
export interface Pending {
  readonly inode: Inode;
  readonly extent: Extent;
}

/** The entry is read only once the index has vouched for it, as a dead one may have been collected. */
function pendingOf(volume: DedupVolume, { ino, entry }: Queued): Pending | undefined {
  const inode = loadInode(volume, ino);
  for (const extent of inode.pages.values()) {
    if (extent.entry === entry) return volume.flagOf(entry) === DedupeFlag.Needed ? { inode, extent } : undefined;
  }
  return undefined;
}

/** Drops dead entries from the front of the queue, and returns the first live one, which stays queued. */
export function firstPending(volume: DedupVolume): Pending | undefined {
  for (const { queue } = volume; queue.length > 0; queue.shift()) {
    const pending = pendingOf(volume, queue[0]);
    if (pending) return pending;
  }
  return undefined;
}

export function formatSavedQueue(volume: DedupVolume): void {
  const slot = volume.table.slotOf(SAVED_QUEUE_INO);
  initialiseInode(slot, FileType.File, 1, 0, volume.environment.now());
  markValid(slot);
  mirrorInode(slot);
}

/** False if the device has no room for it. */
export function saveQueue(volume: DedupVolume): boolean {
  // A file that was unlinked while open does not outlast the unmount.
  const items = volume.queue.filter(({ ino }) => volume.inodes.get(ino)?.links !== 0);
  if (items.length === 0) return true;
  if (pagesForList(SavedQueueItem.size, items.length) > volume.allocator.freePages) return false;
  const pages = allocateList(volume, SavedQueueItem.size, items.length);
  const tail = writeList(volume, pages, SavedQueueItem, items, (record, { ino, entry }) => {
    record.nova_ino = ino;
    record.entry = entry;
  });
  setLog(volume.table.slotOf(SAVED_QUEUE_INO), pages[0], tail, 0);
  return true;
}

/** Loads the saved queue if the unmount was clean. Either way, none is left on the device. */
export function takeSavedQueue(volume: DedupVolume, isClean: boolean): void {
  const slot = verifiedSlot(volume, SAVED_QUEUE_INO);
  const enqueue = ({ nova_ino: ino, entry }: { nova_ino: number; entry: number }): void => {
    volume.queue.push({ ino, entry });
  };
  const pages = isClean && hasLog(slot) ? readList(volume, slot.record.log_head, SavedQueueItem, enqueue) : [];
  clearLog(slot);
  for (const page of pages) volume.allocator.free(page, 1);
}
