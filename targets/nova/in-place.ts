// Overwriting data where it lies. The `updating` flag of a write entry tells replay that its pages may be half done.
import { applyWriteAttributes } from './apply.js';
import { copyData, protectPages, zeros } from './data-pages.js';
import { type Extent, type Inode, pageIn } from './inode.js';
import { closeTransaction, journalOf, openTransaction, undoWord } from './journal.js';
import { PAGE_SIZE, WriteEntry } from './layout.js';
import { updateEntry } from './log-entries.js';
import type { Volume } from './volume.js';

/** The words that hold a write entry's time, size and stamp. */
const REFRESHED_WORDS = (['mtime', 'size', 'trans_id'] as const).map((field) => WriteEntry.offsetOf(field) & ~7);

/** The extent in which a page of the file may be overwritten. One from an earlier epoch may belong to a snapshot. */
export function writableExtent(volume: Volume, inode: Inode, index: number): Extent | undefined {
  if (volume.options.data !== 'in-place') return undefined;
  const extent = inode.pages.get(index);
  return extent?.epoch === volume.snapshots.epoch ? extent : undefined;
}

export function setUpdating(volume: Volume, extent: Extent, updating: boolean): void {
  const entry = WriteEntry.at(volume.pm, extent.entry);
  entry.updating = Number(updating);
  updateEntry(volume, entry, 'updating', 'updating');
}

/** Writes those parts of `data` that fall in writable extents, and returns the extents, which stay flagged. */
export function overwriteInPlace(volume: Volume, inode: Inode, offset: number, data: Uint8Array): Extent[] {
  const flagged: Extent[] = [];
  const end = offset + data.length;
  for (let index = Math.floor(offset / PAGE_SIZE); index * PAGE_SIZE < end; index++) {
    const extent = writableExtent(volume, inode, index);
    if (!extent) continue;
    if (!flagged.includes(extent)) {
      setUpdating(volume, extent, true);
      flagged.push(extent);
    }
    const page = pageIn(extent, index);
    const start = Math.max(offset, index * PAGE_SIZE);
    copyData(volume.pm, page + (start % PAGE_SIZE), data.subarray(start - offset, (index + 1) * PAGE_SIZE - offset));
    protectPages(volume, page, 1);
  }
  if (flagged.length > 0) volume.pm.fence();
  return flagged;
}

/** Commits a write that appended nothing. Without a checksum to make the edit atomic, it takes the journal. */
export function refreshEntry(volume: Volume, inode: Inode, extent: Extent, size: number): void {
  const entry = WriteEntry.at(volume.pm, extent.entry);
  const journal = volume.replicated ? undefined : journalOf(volume.pm, volume.cpu);
  if (journal) {
    const undos = REFRESHED_WORDS.map((offset) => undoWord(extent.entry + offset));
    openTransaction(journal, undos);
  }
  entry.mtime = volume.environment.now();
  entry.size = size;
  entry.trans_id = inode.transId;
  updateEntry(volume, entry, 'mtime', 'trans_id');
  if (journal) closeTransaction(journal);
  applyWriteAttributes(inode, entry);
  inode.transId++;
}

/** After a crash: clears what an unfinished write left past the end of the file, and protects the pages anew. */
export function finishInterruptedWrites(volume: Volume, inode: Inode): void {
  const flagged = new Set<Extent>();
  for (const [index, extent] of inode.pages) {
    if (WriteEntry.at(volume.pm, extent.entry).updating === 0) continue;
    const page = pageIn(extent, index);
    const kept = Math.min(Math.max(inode.size - index * PAGE_SIZE, 0), PAGE_SIZE);
    copyData(volume.pm, page + kept, zeros(PAGE_SIZE - kept));
    protectPages(volume, page, 1);
    if (kept < PAGE_SIZE || volume.replicated) volume.pm.fence();
    flagged.add(extent);
  }
  for (const extent of flagged) setUpdating(volume, extent, false);
}
