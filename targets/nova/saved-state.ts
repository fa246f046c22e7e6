// What a clean unmount saves so that the next mount need not scan: manifests, used inodes and free blocks.

import type { RangeSet } from '../shared/range-set.js';
import { clearLog, hasLog, type InodeSlot, setLog } from './inode-slot.js';
import { FREE_BLOCKS_INO, SavedManifestItem, SavedRange, SnapshotEntry, USED_INODES_INO } from './layout.js';
import { updateEntry } from './log-entries.js';
import { verifiedSlot } from './replay.js';
import { allocateList, pagesForList, readList, writeList } from './saved-lists.js';
import type { Snapshot } from './snapshot-table.js';
import type { Volume } from './volume.js';

function setSavedManifest(volume: Volume, snapshot: Snapshot, head: number): void {
  const entry = SnapshotEntry.at(volume.pm, snapshot.entry);
  if (entry.nvmm_page_addr === head) return;
  entry.nvmm_page_addr = head;
  updateEntry(volume, entry, 'nvmm_page_addr', 'nvmm_page_addr');
}

function saveManifest(volume: Volume, snapshot: Snapshot): void {
  const items = snapshot.manifest.items();
  if (items.length === 0) return;
  const pages = allocateList(volume, SavedManifestItem.size, items.length);
  writeList(volume, pages, SavedManifestItem, items, (record, item) => {
    record.kind = item.kind;
    record.num_pages = item.count;
    record.nova_ino = item.ino;
    record.block = item.address;
    record.delete_epoch_id = item.deathEpoch;
  });
  setSavedManifest(volume, snapshot, pages[0]);
}

function loadManifest(volume: Volume, snapshot: Snapshot): number[] {
  const head = SnapshotEntry.at(volume.pm, snapshot.entry).nvmm_page_addr;
  if (head === 0) return [];
  return readList(volume, head, SavedManifestItem, (record) => {
    const { kind, nova_ino: ino, block: address, num_pages: count, delete_epoch_id: deathEpoch } = record;
    snapshot.manifest.add({ kind, ino, address, count, deathEpoch, released: false });
  });
}

function countSpans(sets: readonly RangeSet[]): number {
  return sets.reduce((count, set) => count + set.runCount, 0);
}

function saveRanges(volume: Volume, ino: number, sets: readonly RangeSet[]): void {
  // Allocating changes the free lists, though it never splits a span, so they are read only afterwards.
  const pages = allocateList(volume, SavedRange.size, countSpans(sets));
  const ranges = sets.flatMap((set, cpu) => set.spans().map(({ low, high }) => ({ cpu, low, high })));
  const tail = writeList(volume, pages, SavedRange, ranges, (record, { cpu, low, high }) => {
    record.range_low = low;
    record.cpu = cpu;
    record.range_high = high - 1;
  });
  setLog(volume.table.slotOf(ino), pages[0], tail, 0);
}

function loadRanges(volume: Volume, { record }: InodeSlot, sets: readonly RangeSet[]): number[] {
  return readList(volume, record.log_head, SavedRange, (range) => {
    sets[range.cpu].add(range.range_low, range.range_high + 1 - range.range_low);
  });
}

/** Saves nothing if the device has no room for it, and the next mount then scans. */
export function saveState(volume: Volume): void {
  const { allocator, table, snapshots } = volume;
  let pages = 0;
  for (const sets of [table.usedSlots, allocator.freeLists]) pages += pagesForList(SavedRange.size, countSpans(sets));
  for (const { manifest } of snapshots.live) pages += pagesForList(SavedManifestItem.size, manifest.items().length);
  if (pages > allocator.freePages) return;

  for (const snapshot of snapshots.live) saveManifest(volume, snapshot);
  saveRanges(volume, USED_INODES_INO, table.usedSlots);
  // The list of free blocks doubles as the mark of a clean unmount, so it comes last.
  saveRanges(volume, FREE_BLOCKS_INO, allocator.freeLists);
}

/** Loads the saved state if it is complete, and says whether it was. Either way, none is left on the device. */
export function takeSavedState(volume: Volume): boolean {
  const { allocator, table, snapshots } = volume;
  const freeBlocks = verifiedSlot(volume, FREE_BLOCKS_INO);
  const usedInodes = verifiedSlot(volume, USED_INODES_INO);
  const isClean = hasLog(freeBlocks);
  const pages: number[] = [];
  if (isClean) {
    pages.push(...loadRanges(volume, freeBlocks, allocator.freeLists));
    pages.push(...loadRanges(volume, usedInodes, table.usedSlots));
    for (const snapshot of snapshots.live) pages.push(...loadManifest(volume, snapshot));
  }
  clearLog(freeBlocks);
  clearLog(usedInodes);
  for (const snapshot of snapshots.live) setSavedManifest(volume, snapshot, 0);
  for (const page of pages) allocator.free(page, 1);
  return isClean;
}
