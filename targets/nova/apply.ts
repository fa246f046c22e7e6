// What a log entry means. Operations and replay both come through here, so they cannot disagree.
import type { Pm } from 'afterimage';
import { nameAt } from '../shared/names.js';
import { type Extent, type Inode, pageIn } from './inode.js';
import { Attribute, Dentry, EntryType, LinkChangeEntry, PAGE_SIZE, SetattrEntry, WriteEntry } from './layout.js';

/** Pages of one extent that left the file in `deathEpoch`. */
export interface ReplacedPages {
  readonly extent: Extent;
  readonly address: number;
  count: number;
  readonly deathEpoch: number;
}

/** What the applied entries have made obsolete. */
export class Superseded {
  /** Entries that no snapshot can need. A name's creation comes before its removal. */
  readonly entries: number[] = [];
  /** Dentries of names that are gone, but that an earlier epoch still has. */
  readonly dentries: number[] = [];
  readonly pages: ReplacedPages[] = [];
}

/** A write in place stamps an old entry anew, so it is the stamps that order sizes and times, and not the log. */
function takeIfNewest(inode: Inode, transId: number, size: number, mtime: number, ctime: number): void {
  if (transId < inode.appliedTransId) return;
  inode.appliedTransId = transId;
  inode.size = size;
  inode.mtime = mtime;
  inode.ctime = ctime;
}

function notePageReplaced(superseded: Superseded, extent: Extent, index: number, deathEpoch: number): void {
  const address = pageIn(extent, index);
  const last = superseded.pages.at(-1);
  const continuesLast =
    last?.extent === extent && last.deathEpoch === deathEpoch && last.address + last.count * PAGE_SIZE === address;
  if (continuesLast) last.count++;
  else superseded.pages.push({ extent, address, count: 1, deathEpoch });
}

export function applyWriteAttributes(inode: Inode, entry: WriteEntry): void {
  takeIfNewest(inode, entry.trans_id, entry.size, entry.mtime, entry.mtime);
}

function applyWrite(inode: Inode, entry: WriteEntry, superseded: Superseded): void {
  const { $address, pgoff, num_pages: count, block: address, epoch_id: epoch } = entry;
  const extent = { entry: $address, index: pgoff, count, address, epoch, freedPages: 0 };
  for (let index = pgoff; index < pgoff + count; index++) {
    const previous = inode.pages.get(index);
    if (previous) notePageReplaced(superseded, previous, index, epoch);
    inode.pages.set(index, extent);
  }
  applyWriteAttributes(inode, entry);
}

function applyRemoval(directory: Inode, name: string, removal: Dentry, superseded: Superseded): void {
  const node = directory.names.remove(name);
  // No node means that a crash came between retiring the two dentries.
  if (!node) superseded.entries.push(removal.$address);
  else if (Dentry.at(removal.$pm, node.dentry).epoch_id !== removal.epoch_id) superseded.dentries.push(node.dentry);
  else superseded.entries.push(node.dentry, removal.$address);
}

function applyDentry(directory: Inode, dentry: Dentry, superseded: Superseded): void {
  if (dentry.invalid === 0) {
    const name = nameAt(dentry.$pm, dentry.$address + Dentry.size, dentry.name_len);
    if (dentry.ino === 0) applyRemoval(directory, name, dentry, superseded);
    else directory.names.insert(name, dentry.ino, dentry.$address);
  }
  if (directory.newestDentryEpoch === dentry.epoch_id) directory.newestDentries.pop();
  directory.newestDentries.push(dentry.$address);
  directory.newestDentryEpoch = dentry.epoch_id;
  directory.links = dentry.links_count;
  takeIfNewest(directory, dentry.trans_id, directory.size, dentry.mtime, dentry.mtime);
}

function unmapFrom(inode: Inode, size: number, epoch: number, superseded: Superseded): void {
  for (const [index, extent] of inode.pages) {
    if (index * PAGE_SIZE < size) continue;
    notePageReplaced(superseded, extent, index, epoch);
    inode.pages.delete(index);
  }
}

function applySetattr(inode: Inode, entry: SetattrEntry, superseded: Superseded): void {
  const previous = inode.lastSetattr;
  if (previous !== 0 && SetattrEntry.at(entry.$pm, previous).epoch_id === entry.epoch_id) {
    superseded.entries.push(previous);
  }
  const truncates = (entry.attr & Attribute.Size) !== 0;
  if (truncates) unmapFrom(inode, entry.size, entry.epoch_id, superseded);
  // A truncation is never retired: without it, replay would bring back the pages that it cut off.
  inode.lastSetattr = truncates ? 0 : entry.$address;
  inode.mode = entry.mode;
  takeIfNewest(inode, entry.trans_id, entry.size, entry.mtime, entry.ctime);
}

function applyLinkChange(inode: Inode, entry: LinkChangeEntry, superseded: Superseded): void {
  const previous = inode.lastLinkChange;
  if (previous !== 0 && LinkChangeEntry.at(entry.$pm, previous).epoch_id === entry.epoch_id) {
    superseded.entries.push(previous);
  }
  inode.lastLinkChange = entry.$address;
  inode.links = entry.links;
  takeIfNewest(inode, entry.trans_id, inode.size, inode.mtime, entry.ctime);
}

/** Brings the inode in DRAM up to date with one entry. Writes nothing to the device. */
export function applyEntry(pm: Pm, inode: Inode, address: number, superseded: Superseded): void {
  const type = pm.readU8(address);
  if (type === EntryType.Write) applyWrite(inode, WriteEntry.at(pm, address), superseded);
  else if (type === EntryType.Dentry) applyDentry(inode, Dentry.at(pm, address), superseded);
  else if (type === EntryType.Setattr) applySetattr(inode, SetattrEntry.at(pm, address), superseded);
  else if (type === EntryType.LinkChange) applyLinkChange(inode, LinkChangeEntry.at(pm, address), superseded);
}
