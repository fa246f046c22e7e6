import { type Mechanism, undoJournal } from 'afterimage';
import { EntryType, JournalDescriptor, LogEntry } from './layout.js';

export const journal: Mechanism = undoJournal({
  name: 'journal',
  descriptor: JournalDescriptor,
  head: 'head',
  tail: 'tail',
  preallocates: true,
  addressOf: (descriptor, offset) => descriptor.base + offset,
  buffer: (descriptor) => ({ address: descriptor.base, size: descriptor.size }),
  entry: {
    struct: LogEntry,
    covers: (entry) => ({ address: entry.addr_offset, size: entry.size }),
    oldBytesAt: (entry) => entry.$address + LogEntry.offsetOf('data'),
    valid: 'gen_id',
    ends: (entry) => (entry.type & (EntryType.Commit | EntryType.Abort)) !== 0,
  },
});
