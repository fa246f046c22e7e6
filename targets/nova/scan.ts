// After a crash: rebuilds the free lists, the used inode numbers and the manifests from the logs.
import { type Inode, pageIn } from './inode.js';
import { type InodeSlot, markDeleted, verifyInode } from './inode-slot.js';
import { journalOf } from './journal.js';
import { PAGE_SIZE, pageOf, ROOT_INO, SNAPSHOT_LOG_INO } from './layout.js';
import { relinkTwins, twinPageOf } from './log-pages.js';
import { loadInode, replayAndRepair } from './replay.js';
import type { Volume } from './volume.js';

/** The pages that one CPU's part of the scan finds in use. It stands for a bitmap, which would grow with the device. */
type UsedPages = number[];

function markInode(volume: Volume, inode: Inode, used: UsedPages): void {
  if (volume.replicated) relinkTwins(volume, inode.logPages);
  for (const page of inode.logPages) {
    used.push(page);
    if (volume.replicated) used.push(twinPageOf(volume.pm, page));
  }
  for (const [index, extent] of inode.pages) used.push(pageIn(extent, index));
}

function scanSlot(volume: Volume, slot: InodeSlot, used: UsedPages): void {
  const { snapshots } = volume;
  const { ino, record } = slot;
  if (!verifyInode(slot) || record.deleted !== 0) return;
  // Half made, or unlinked and not yet evicted.
  if (record.valid === 0 && !snapshots.holdInode(ino, record.create_epoch_id, record.delete_epoch_id)) {
    markDeleted(slot);
    return;
  }
  const { inode, superseded } = replayAndRepair(volume, slot);
  if (record.valid !== 0) volume.inodes.set(ino, inode);
  volume.table.claim(ino);
  markInode(volume, inode, used);
  for (const { extent, address, count, deathEpoch } of superseded.pages) {
    if (!snapshots.holdPages(ino, address, count, extent.epoch, deathEpoch)) continue;
    for (let page = 0; page < count; page++) used.push(address + page * PAGE_SIZE);
  }
}

function scanCpu(volume: Volume, cpu: number): UsedPages {
  const { table } = volume;
  const used = [pageOf(journalOf(volume.pm, cpu).journal_head)];
  for (const { primary, replica } of table.chunks[cpu]) {
    used.push(primary);
    if (volume.replicated) used.push(replica);
  }
  for (const ino of table.writtenInos(cpu)) scanSlot(volume, table.slotOf(ino), used);
  return used;
}

export function scan(volume: Volume): void {
  const usedByCpu: UsedPages[] = [];
  for (let cpu = 0; cpu < volume.options.cpus; cpu++) usedByCpu.push(scanCpu(volume, cpu));
  markInode(volume, loadInode(volume, ROOT_INO), usedByCpu[0]);
  markInode(volume, loadInode(volume, SNAPSHOT_LOG_INO), usedByCpu[0]);
  volume.allocator.freeEverything();
  for (const used of usedByCpu) for (const page of used) volume.allocator.claim(page);
}
