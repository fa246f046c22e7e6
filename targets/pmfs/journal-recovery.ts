import { generationBefore, type Journal } from './journal.js';
import { EntryType, LogEntry } from './layout.js';
import { restoreOldBytes } from './transaction.js';

/** The entries of transactions that have a valid start and no valid end, newest first. */
function unfinishedEntries({ pm, descriptor }: Journal): LogEntry[] {
  const { base, size, head, tail } = descriptor;
  if (head >= size || tail >= size || (head | tail) % LogEntry.size !== 0) {
    throw new Error(`the journal's head (${head}) or tail (${tail}) is not a slot of its ring`);
  }
  const entries: LogEntry[] = [];
  let started = 0;
  let generation = descriptor.gen_id;
  let finishedId = -1;
  for (let offset = tail; offset !== head; ) {
    if (offset === 0) {
      offset = size;
      generation = generationBefore(generation);
    }
    offset -= LogEntry.size;
    const entry = LogEntry.at(pm, base + offset);
    if (entry.gen_id !== generation || entry.transaction_id === finishedId) continue;
    if (entry.type & (EntryType.Commit | EntryType.Abort)) {
      finishedId = entry.transaction_id;
      entries.length = started;
    } else {
      entries.push(entry);
      if (entry.type & EntryType.Start) started = entries.length;
    }
  }
  entries.length = started;
  return entries;
}

/** Rolls back what a crash interrupted, and empties the ring. */
export function recoverJournal(journal: Journal): void {
  const { pm } = journal;
  const entries = unfinishedEntries(journal);
  for (const entry of entries) {
    restoreOldBytes(pm, entry);
    pm.flush(entry.addr_offset, entry.size);
  }
  // Once the ring is empty nothing could repeat the rollback, so it must be durable first.
  if (entries.length > 0) pm.fence();
  journal.restart();
}
