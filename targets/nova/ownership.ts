// Which bytes of the device mean something to a mounted volume.
import { CHUNK_LINK_OFFSET } from './inode-table.js';
import { journalOf } from './journal.js';
import { FOOTER_OFFSET, INODE_SLOT_SIZE, PAGE_SIZE, pageOf, SLOTS_PER_CHUNK } from './layout.js';
import { twinPageOf } from './log-pages.js';
import type { Volume } from './volume.js';

/** A chunk's link and its used slots count. Undefined if `page` is not a chunk. */
function ownsInTable({ table, options }: Volume, page: number, offset: number): boolean | undefined {
  for (let cpu = 0; cpu < options.cpus; cpu++) {
    const chunk = table.chunks[cpu].findIndex(({ primary, replica }) => primary === page || replica === page);
    if (chunk < 0) continue;
    const slot = chunk * SLOTS_PER_CHUNK + Math.floor(offset / INODE_SLOT_SIZE);
    return offset >= CHUNK_LINK_OFFSET || table.usedSlots[cpu].has(slot);
  }
  return undefined;
}

/** Footers and the entries before the tail count. Undefined if `page` is not in the log of a loaded inode. */
function ownsInLog({ pm, inodes, replicated }: Volume, page: number, offset: number): boolean | undefined {
  for (const { logPages, record } of inodes.values()) {
    const index = logPages.findIndex((primary) => primary === page || (replicated && twinPageOf(pm, primary) === page));
    if (index < 0) continue;
    const tailIndex = logPages.indexOf(pageOf(record.log_tail));
    return (
      offset >= FOOTER_OFFSET || index < tailIndex || (index === tailIndex && offset < record.log_tail % PAGE_SIZE)
    );
  }
  return undefined;
}

function isJournalRing({ pm, options }: Volume, page: number): boolean {
  for (let cpu = 0; cpu < options.cpus; cpu++) if (pageOf(journalOf(pm, cpu).journal_head) === page) return true;
  return false;
}

export function owns(volume: Volume, address: number): boolean {
  const { geometry, allocator } = volume;
  if (address < geometry.start || address >= geometry.end) return true;
  if (!geometry.isAllocatable(address)) return !allocator.isFree(geometry.pageProtectedBy(address));
  const page = pageOf(address);
  // A mounted volume has no open transaction, so its rings hold nothing.
  if (allocator.isFree(page) || isJournalRing(volume, page)) return false;
  return ownsInTable(volume, page, address - page) ?? ownsInLog(volume, page, address - page) ?? true;
}
