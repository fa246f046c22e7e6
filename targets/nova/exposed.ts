// For the `publish` declarations: what a store to an inode's log pointers brings within reach.
import type { Pm, Range } from 'afterimage';
import type { Geometry } from './geometry.js';
import { EntryType, MIN_ENTRY_ROOM, PAGE_SIZE, STRIP_SIZE, StripChecksums, WriteEntry } from './layout.js';
import { roomAt } from './log-entries.js';
import { footerOf, twinPageOf } from './log-pages.js';

/** An operation appends its write entries before any other, so the walk ends at the first of another type. */
function writeEntriesBetween(pm: Pm, oldTail: number, newTail: number): WriteEntry[] {
  const entries: WriteEntry[] = [];
  for (let address = oldTail; address !== newTail && address !== 0; ) {
    const type = roomAt(address) < MIN_ENTRY_ROOM ? EntryType.NextPage : pm.readU8(address);
    if (type === EntryType.NextPage) {
      address = footerOf(pm, address).next_page;
    } else if (type === EntryType.Write) {
      entries.push(WriteEntry.at(pm, address));
      address += WriteEntry.size;
    } else break;
  }
  return entries;
}

/** The data pages that a move of the tail commits, and with `protection` their checksums and parity. */
export function dataBetween(pm: Pm, oldTail: number, newTail: number, protection: Geometry | undefined): Range[] {
  if (newTail === 0) return [];
  return writeEntriesBetween(pm, oldTail, newTail).flatMap(({ block, num_pages: count }) => {
    const data = { address: block, size: count * PAGE_SIZE };
    if (!protection) return [data];
    return [
      data,
      { address: protection.checksumsOf(block), size: count * StripChecksums.size },
      { address: protection.replicaChecksumsOf(block), size: count * StripChecksums.size },
      { address: protection.parityOf(block), size: count * STRIP_SIZE },
    ];
  });
}

/** The first page of a new log, and its twin. */
export function firstPages(pm: Pm, oldHead: number, newHead: number): Range[] {
  if (oldHead !== 0 || newHead === 0) return [];
  return [newHead, twinPageOf(pm, newHead)]
    .filter((page) => page !== 0)
    .map((address) => ({ address, size: PAGE_SIZE }));
}
