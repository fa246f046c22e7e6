// Rebuilding an inode from its log.
import { Errno } from 'afterimage';
import { applyEntry, Superseded } from './apply.js';
import { finishInterruptedWrites } from './in-place.js';
import { Inode } from './inode.js';
import { clearLog, hasLog, type InodeSlot, verifyInode } from './inode-slot.js';
import { pageOf } from './layout.js';
import { committedEntries, entryAt, isDead } from './log-entries.js';
import { footerOf, readChain } from './log-pages.js';
import { retire } from './retire.js';
import type { Volume } from './volume.js';

export interface Replayed {
  readonly inode: Inode;
  readonly entries: readonly number[];
  readonly superseded: Superseded;
}

/** The inode as it was at the end of `lastEpoch`. Apart from mending a damaged copy, this only reads. */
export function replay(volume: Volume, slot: InodeSlot, lastEpoch: number = Number.POSITIVE_INFINITY): Replayed {
  const { pm } = volume;
  const inode = new Inode(slot, volume.options.dramChecksums);
  if (hasLog(slot)) {
    inode.logPages = readChain(volume, slot.record.log_head);
    inode.logCursor = slot.record.log_tail;
  }
  const entries = committedEntries(volume, inode);
  const superseded = new Superseded();
  const isBounded = Number.isFinite(lastEpoch);
  for (const address of entries) {
    if (isBounded && entryAt(pm, address).epoch_id > lastEpoch) break;
    applyEntry(pm, inode, address, superseded);
  }
  inode.transId = inode.appliedTransId + 1;
  return { inode, entries, superseded };
}

/** The counters are not journalled, so after a crash they may count an uncommitted entry or miss a dead one. */
function recountPages({ pm }: Volume, { inode, entries }: Replayed): void {
  let next = 0;
  for (const page of inode.logPages) {
    const first = next;
    let dead = 0;
    for (; next < entries.length && pageOf(entries[next]) === page; next++) if (isDead(pm, entries[next])) dead++;
    const footer = footerOf(pm, page);
    if (footer.invalid_entries === dead && footer.num_entries === next - first) continue;
    footer.invalid_entries = dead;
    footer.num_entries = next - first;
    pm.persist(footer);
  }
}

/** Replays the whole log and finishes whatever a crash left half done in it. */
export function replayAndRepair(volume: Volume, slot: InodeSlot): Replayed {
  if (!hasLog(slot)) clearLog(slot);
  const replayed = replay(volume, slot);
  recountPages(volume, replayed);
  retire(volume, replayed.superseded);
  finishInterruptedWrites(volume, replayed.inode);
  return replayed;
}

export function verifiedSlot(volume: Volume, ino: number): InodeSlot {
  const slot = volume.table.slotOf(ino);
  if (!verifyInode(slot) || slot.record.nova_ino !== ino || slot.record.deleted !== 0) {
    throw new Errno('EIO', `inode ${ino} does not exist`);
  }
  return slot;
}

/** A live inode, which is rebuilt on first use. */
export function loadInode(volume: Volume, ino: number): Inode {
  const loaded = volume.inodes.get(ino);
  if (loaded) return loaded;
  const slot = verifiedSlot(volume, ino);
  if (slot.record.valid === 0) throw new Errno('EIO', `inode ${ino} is not valid`);
  const { inode } = replayAndRepair(volume, slot);
  volume.inodes.set(ino, inode);
  return inode;
}
