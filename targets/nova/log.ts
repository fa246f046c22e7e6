// Appending to an inode's log. An entry is durable once appended, and counts once the tail has moved over it.
import type { Inode } from './inode.js';
import { sealInode, setLog } from './inode-slot.js';
import { type LogEntry, pageOf } from './layout.js';
import { closePage, mirrorEntry, roomAt } from './log-entries.js';
import { collectGarbage } from './log-gc.js';
import { allocateChain, footerOf, linkPages, NO_ENTRIES, twinOf } from './log-pages.js';
import { storeChecksum } from './replicas.js';
import { SPACE_TO_CHANGE } from './space.js';
import type { Volume } from './volume.js';

const MAX_GROWTH_PAGES = 256;

function createLog(volume: Volume, inode: Inode): void {
  const [page] = allocateChain(volume, [NO_ENTRIES], 0);
  volume.pm.fence();
  setLog(inode, page, page, volume.replicated ? twinOf(volume, page) : 0);
  inode.logPages = [page];
  inode.logCursor = page;
}

/** Doubles what is left of the log after collection, or adds a single page if space is short. */
function extendLog(volume: Volume, inode: Inode): void {
  collectGarbage(volume, inode);
  const { logPages } = inode;
  const wanted = Math.min(logPages.length, MAX_GROWTH_PAGES);
  const count = volume.allocator.freePages >= SPACE_TO_CHANGE + 2 * wanted ? wanted : 1;
  const pages = allocateChain(volume, new Array(count).fill(NO_ENTRIES), 0);
  volume.pm.fence();
  linkPages(volume, logPages[logPages.length - 1], pages[0]);
  logPages.push(...pages);
}

/** Returns the address of `size` bytes past the tail. It may move committed entries. */
export function reserveEntry(volume: Volume, inode: Inode, size: number): number {
  if (inode.logPages.length === 0) createLog(volume, inode);
  if (roomAt(inode.logCursor) < size) {
    const page = pageOf(inode.logCursor);
    closePage(volume, inode.logCursor);
    if (page === inode.logPages.at(-1)) extendLog(volume, inode);
    inode.logCursor = footerOf(volume.pm, page).next_page;
  }
  const address = inode.logCursor;
  inode.logCursor += size;
  inode.uncommitted.push(address);
  return address;
}

/** Makes both copies of a filled entry durable. */
export function finishEntry(volume: Volume, entry: LogEntry): void {
  const { pm } = volume;
  if (volume.replicated) storeChecksum(entry);
  pm.flush(entry);
  const footer = footerOf(pm, entry.$address);
  footer.num_entries++;
  pm.persist(footer, 'num_entries');
  mirrorEntry(volume, entry);
}

/** Moves the tails of the primary inode. With checksums it is the new checksum that commits them. */
export function advanceTail(volume: Volume, inode: Inode): void {
  const { record } = inode;
  record.log_tail = inode.logCursor;
  if (volume.replicated) {
    record.alter_log_tail = twinOf(volume, inode.logCursor);
    sealInode(inode, 'log_tail', 'alter_log_tail');
  } else {
    volume.pm.persist(record, 'log_tail');
  }
}
