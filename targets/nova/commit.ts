// Making appended entries count: one inode by moving its tail, several under the journal.
import { applyEntry, Superseded } from './apply.js';
import type { Inode } from './inode.js';
import { mirrorInode } from './inode-slot.js';
import { closeTransaction, journalOf, openTransaction, type Undo, undoWord } from './journal.js';
import { InodeRecord } from './layout.js';
import { advanceTail } from './log.js';
import type { FieldOf } from './replicas.js';
import { retire } from './retire.js';
import type { Volume } from './volume.js';

/** Updates the index, retires what the new entries supersede and releases the pages that they replace. */
export function applyCommitted(volume: Volume, inode: Inode): void {
  const superseded = new Superseded();
  for (const address of inode.uncommitted) applyEntry(volume.pm, inode, address, superseded);
  inode.uncommitted = [];
  inode.transId++;
  retire(volume, superseded);
  for (const { extent, address, count, deathEpoch } of superseded.pages) {
    const isHeld = volume.snapshots.holdPages(inode.ino, address, count, extent.epoch, deathEpoch);
    if (!isHeld) volume.releaseData(address, count);
  }
}

export function commit(volume: Volume, inode: Inode): void {
  advanceTail(volume, inode);
  mirrorInode(inode);
  applyCommitted(volume, inode);
}

/** What it takes to undo a change to these fields. Nothing with checksums, as the whole inode is then restored. */
export function undoFields(inode: Inode, ...fields: FieldOf<InodeRecord>[]): Undo[] {
  if (inode.replica !== 0) return [];
  return fields.map((field) => undoWord(inode.record.$address + (InodeRecord.offsetOf(field) & ~7)));
}

/** Journals the tails of `inodes`, and `others`. Until `commitTransaction`, no replica may change. */
export function beginTransaction(volume: Volume, inodes: readonly Inode[], others: readonly Undo[]): void {
  const undos: Undo[] = [];
  for (const inode of inodes) {
    if (volume.replicated) undos.push({ address: inode.record.$address, replica: inode.replica });
    else if (inode.uncommitted.length > 0) undos.push(...undoFields(inode, 'log_tail'));
  }
  for (const undo of others) undos.push(undo);
  openTransaction(journalOf(volume.pm, volume.cpu), undos);
}

export function commitTransaction(volume: Volume, inodes: readonly Inode[]): void {
  for (const inode of inodes) if (inode.uncommitted.length > 0) advanceTail(volume, inode);
  closeTransaction(journalOf(volume.pm, volume.cpu));
  for (const inode of inodes) mirrorInode(inode);
  for (const inode of inodes) applyCommitted(volume, inode);
}
