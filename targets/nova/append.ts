// One function for each type of log entry. None of them moves the tail.
import type { Struct } from 'afterimage';
import { encodeName } from '../shared/names.js';
import { copyUncached } from '../shared/uncached-copy.js';
import type { Pages } from './allocator.js';
import type { Inode } from './inode.js';
import {
  Dentry,
  dentrySize,
  EntryType,
  LinkChangeEntry,
  type LogEntry,
  SetattrEntry,
  SnapshotEntry,
  WriteEntry,
} from './layout.js';
import { finishEntry, reserveEntry } from './log.js';
import type { Volume } from './volume.js';

/** New pages for a file, the first of which goes at position `index`. */
export interface Run extends Pages {
  readonly index: number;
}

export interface Attributes {
  readonly mode: number;
  readonly size: number;
  readonly mtime: number;
}

function blankEntry<E extends LogEntry>(volume: Volume, inode: Inode, struct: Struct<E>, size: number): E {
  const entry = struct.at(volume.pm, reserveEntry(volume, inode, size));
  volume.pm.fill(entry.$address, size, 0);
  return entry;
}

export function appendWrite(volume: Volume, inode: Inode, run: Run, size: number, mtime: number): void {
  const entry = blankEntry(volume, inode, WriteEntry, WriteEntry.size);
  entry.entry_type = EntryType.Write;
  entry.num_pages = run.count;
  entry.block = run.address;
  entry.pgoff = run.index;
  entry.mtime = mtime;
  entry.size = size;
  entry.epoch_id = volume.snapshots.epoch;
  entry.trans_id = inode.transId;
  volume.amendWrite?.(entry);
  finishEntry(volume, entry);
}

/** `ino` is 0 to remove the name. `links` is the directory's own count from this entry on. */
export function appendDentry(volume: Volume, directory: Inode, name: string, ino: number, links: number): void {
  const encoded = encodeName(name);
  const size = dentrySize(encoded.length);
  const dentry = blankEntry(volume, directory, Dentry, size);
  dentry.entry_type = EntryType.Dentry;
  dentry.name_len = encoded.length;
  dentry.de_len = size;
  dentry.links_count = links;
  dentry.mtime = volume.environment.now();
  dentry.ino = ino;
  dentry.epoch_id = volume.snapshots.epoch;
  dentry.trans_id = directory.transId;
  copyUncached(volume.pm, dentry.$address + Dentry.size, encoded);
  finishEntry(volume, dentry);
}

/** `changed` is an `Attribute`. With `Attribute.Size`, the pages past the size leave the file. */
export function appendSetattr(volume: Volume, inode: Inode, changed: number, attributes: Attributes): void {
  const entry = blankEntry(volume, inode, SetattrEntry, SetattrEntry.size);
  entry.entry_type = EntryType.Setattr;
  entry.attr = changed;
  entry.mode = attributes.mode;
  entry.atime = inode.record.i_atime;
  entry.mtime = attributes.mtime;
  entry.ctime = volume.environment.now();
  entry.size = attributes.size;
  entry.epoch_id = volume.snapshots.epoch;
  entry.trans_id = inode.transId;
  finishEntry(volume, entry);
}

export function appendLinkChange(volume: Volume, inode: Inode, links: number): void {
  const entry = blankEntry(volume, inode, LinkChangeEntry, LinkChangeEntry.size);
  entry.entry_type = EntryType.LinkChange;
  entry.links = links;
  entry.ctime = volume.environment.now();
  entry.epoch_id = volume.snapshots.epoch;
  entry.trans_id = inode.transId;
  finishEntry(volume, entry);
}

/** Returns the entry's address. */
export function appendSnapshot(volume: Volume, log: Inode, id: number): number {
  const entry = blankEntry(volume, log, SnapshotEntry, SnapshotEntry.size);
  entry.entry_type = EntryType.Snapshot;
  entry.epoch_id = id;
  entry.timestamp = volume.environment.now();
  finishEntry(volume, entry);
  return entry.$address;
}
