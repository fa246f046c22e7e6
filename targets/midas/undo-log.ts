import { type Mechanism, type Pm, struct, u64, undoJournal, type View } from 'afterimage';
import { flushLinesOf, type WordDraft } from '../shared/word-draft.js';

/** `head` and `tail` are offsets into the ring, which follows. The entries between them are to be undone. */
export const UndoRing = struct('undo_ring', { head: u64, tail: u64, size: u64 }, { size: 64 });
const UndoEntry = struct('undo_entry', { address: u64, old: u64 });

export const wordUndoJournal: Mechanism = undoJournal({
  name: 'undo log',
  descriptor: UndoRing,
  head: 'head',
  tail: 'tail',
  preallocates: false,
  addressOf: (ring, offset) => ring.$address + UndoRing.size + offset,
  buffer: (ring) => ({ address: ring.$address + UndoRing.size, size: ring.size }),
  entry: {
    struct: UndoEntry,
    covers: (entry) => ({ address: entry.address, size: 8 }),
    oldBytesAt: (entry) => entry.$address + UndoEntry.offsetOf('old'),
  },
});

export function formatUndoLog(pm: Pm, address: number, bytes: number): void {
  const ring = UndoRing.at(pm, address);
  ring.size = bytes - UndoRing.size;
  pm.flush(ring);
}

/** Changes several words at once, as PMDK's transactions do: old values first, then the new ones, then the log is retired. */
export class WordUndoLog {
  private readonly ring: View<typeof UndoRing>;

  constructor(
    private readonly pm: Pm,
    address: number,
  ) {
    this.ring = UndoRing.at(pm, address);
  }

  /** How many words one transaction can change. */
  get capacity(): number {
    return this.ring.size / UndoEntry.size - 1;
  }

  private entryAt(offset: number): View<typeof UndoEntry> {
    return UndoEntry.at(this.pm, this.ring.$address + UndoRing.size + (offset % this.ring.size));
  }

  /** What the caller has flushed is durable before any word changes. */
  commit({ changes }: WordDraft): void {
    const { pm, ring } = this;
    if (changes.size === 0) return;
    if (changes.size > this.capacity) throw new Error('the transaction has outgrown the undo log');
    const entries = [...changes.keys()].map((address, index) => {
      const entry = this.entryAt(ring.tail + index * UndoEntry.size);
      entry.address = address;
      entry.old = pm.readU64(address);
      return entry.$address;
    });
    flushLinesOf(pm, entries);
    pm.fence();
    ring.tail = (ring.tail + changes.size * UndoEntry.size) % ring.size;
    pm.persist(ring);
    this.storeAndRetire(changes);
  }

  rollBack(): void {
    const { head, tail, size } = this.ring;
    const olds = new Map<number, number>();
    for (let offset = head; offset !== tail; offset = (offset + UndoEntry.size) % size) {
      const { address, old } = this.entryAt(offset);
      olds.set(address, old);
    }
    if (olds.size > 0) this.storeAndRetire(olds);
  }

  private storeAndRetire(words: ReadonlyMap<number, number>): void {
    const { pm, ring } = this;
    for (const [address, value] of words) pm.writeU64(address, value);
    flushLinesOf(pm, words.keys());
    pm.fence();
    ring.head = ring.tail;
    pm.persist(ring);
  }
}
