// Reading, verifying and editing the entries that are in a log.
import { Errno, type Pm } from 'afterimage';
import type { Inode } from './inode.js';
import {
  Dentry,
  dentrySize,
  EntryType,
  FOOTER_OFFSET,
  LinkChangeEntry,
  type LogEntry,
  MIN_ENTRY_ROOM,
  NextPageMark,
  PAGE_SIZE,
  pageOf,
  SetattrEntry,
  SnapshotEntry,
  WriteEntry,
} from './layout.js';
import { twinOf } from './log-pages.js';
import { areEqual, copyRecord, type FieldOf, flushFields, isIntact, storeChecksum } from './replicas.js';
import type { Volume } from './volume.js';

interface EntryFormat {
  readonly struct: { readonly size: number; at(pm: Pm, address: number): LogEntry };
  readonly checksumOffset: number;
}

const FORMATS: Readonly<Record<number, EntryFormat | undefined>> = {
  [EntryType.Write]: { struct: WriteEntry, checksumOffset: WriteEntry.offsetOf('csum') },
  [EntryType.Dentry]: { struct: Dentry, checksumOffset: Dentry.offsetOf('csum') },
  [EntryType.Setattr]: { struct: SetattrEntry, checksumOffset: SetattrEntry.offsetOf('csum') },
  [EntryType.LinkChange]: { struct: LinkChangeEntry, checksumOffset: LinkChangeEntry.offsetOf('csum') },
  [EntryType.Snapshot]: { struct: SnapshotEntry, checksumOffset: SnapshotEntry.offsetOf('csum') },
};

const NAME_LENGTH_OFFSET = Dentry.offsetOf('name_len');

function formatAt(pm: Pm, address: number): EntryFormat {
  const format = FORMATS[pm.readU8(address)];
  if (!format) throw new Errno('EIO', `the log entry at ${address} has the unknown type ${pm.readU8(address)}`);
  return format;
}

export function entryAt(pm: Pm, address: number): LogEntry {
  return formatAt(pm, address).struct.at(pm, address);
}

export function entrySize(pm: Pm, address: number): number {
  if (pm.readU8(address) === EntryType.Dentry) return dentrySize(pm.readU8(address + NAME_LENGTH_OFFSET));
  return formatAt(pm, address).struct.size;
}

export function roomAt(address: number): number {
  return FOOTER_OFFSET - (address % PAGE_SIZE);
}

function isIntactEntry(pm: Pm, address: number): boolean {
  const format = FORMATS[pm.readU8(address)];
  if (!format) return false;
  const size = entrySize(pm, address);
  return size <= roomAt(address) && isIntact(pm, address, size, format.checksumOffset);
}

/** Repairs either copy from the other. False if what lies here is the mark that ends a page. */
function verifyEntry(volume: Volume, address: number): boolean {
  const { pm } = volume;
  const isMark = pm.readU8(address) === EntryType.NextPage;
  if (!volume.replicated) return !isMark;
  const twin = twinOf(volume, address);
  if (isIntactEntry(pm, address)) {
    if (!areEqual(pm, address, twin, entrySize(pm, address))) copyRecord(entryAt(pm, address), twin);
    return true;
  }
  if (isIntactEntry(pm, twin)) {
    copyRecord(entryAt(pm, twin), address);
    return true;
  }
  if (isMark || pm.readU8(twin) === EntryType.NextPage) return false;
  throw new Errno('EIO', `both copies of the log entry at ${address} are damaged`);
}

/** The verified entries of one page of a log whose tail is `tail`. */
export function entriesInPage(volume: Volume, page: number, tail: number): number[] {
  const entries: number[] = [];
  let address = page;
  while (address !== tail && roomAt(address) >= MIN_ENTRY_ROOM && verifyEntry(volume, address)) {
    entries.push(address);
    address += entrySize(volume.pm, address);
  }
  if (page === pageOf(tail) && address !== tail) throw new Errno('EIO', `no log entry ends at the tail, ${tail}`);
  return entries;
}

/** The addresses of a log's committed entries, verified, in order. */
export function committedEntries(volume: Volume, { ino, record, logPages }: Inode): number[] {
  const tail = record.log_tail;
  const entries: number[] = [];
  for (const page of logPages) {
    for (const address of entriesInPage(volume, page, tail)) entries.push(address);
    if (page === pageOf(tail)) return entries;
  }
  if (logPages.length > 0) throw new Errno('EIO', `the log of inode ${ino} ends before its tail`);
  return entries;
}

/** Whether replay can do without the entry. */
export function isDead(pm: Pm, address: number): boolean {
  switch (pm.readU8(address)) {
    case EntryType.Write: {
      const entry = WriteEntry.at(pm, address);
      return entry.invalid_pages === entry.num_pages;
    }
    case EntryType.Dentry:
      return Dentry.at(pm, address).invalid !== 0;
    case EntryType.Setattr:
      return SetattrEntry.at(pm, address).invalid !== 0;
    case EntryType.LinkChange:
      return LinkChangeEntry.at(pm, address).invalid !== 0;
    default:
      return SnapshotEntry.at(pm, address).deleted !== 0;
  }
}

/** Refreshes the checksum, if there is one, and makes the fields from `first` to `last` durable. */
export function sealEntry<E extends LogEntry>(volume: Volume, entry: E, first: FieldOf<E>, last: FieldOf<E>): void {
  if (volume.replicated) storeChecksum(entry);
  flushFields(entry, first, last, volume.replicated);
  volume.pm.fence();
}

export function mirrorEntry(volume: Volume, entry: LogEntry): void {
  if (volume.replicated) copyRecord(entry, twinOf(volume, entry.$address));
}

/** Finishes an edit of a committed entry. One of the two copies is whole at every moment. */
export function updateEntry<E extends LogEntry>(volume: Volume, entry: E, first: FieldOf<E>, last: FieldOf<E>): void {
  sealEntry(volume, entry, first, last);
  mirrorEntry(volume, entry);
}

function writeMark(pm: Pm, address: number): void {
  const mark = NextPageMark.at(pm, address);
  mark.entry_type = EntryType.NextPage;
  pm.flush(mark);
}

/** Ends a page and its twin at `address`. */
export function closePage(volume: Volume, address: number): void {
  if (roomAt(address) < MIN_ENTRY_ROOM) return;
  writeMark(volume.pm, address);
  if (volume.replicated) writeMark(volume.pm, twinOf(volume, address));
  volume.pm.fence();
}
