import type { Entry } from './layout.js';

/** The entries that are in no L0 table yet. Each `capacity` of them make a MemTable, and one map indexes them all. */
export class MemTables {
  readonly newestByKey = new Map<number, Entry>();
  /** In the order of the log. */
  private readonly entries: Entry[] = [];

  constructor(private readonly capacity: number) {}

  add(entry: Entry): void {
    this.entries.push(entry);
    this.newestByKey.set(entry.key, entry);
  }

  /** The entries of the oldest MemTable, if it is full. */
  takeImmutable(): Entry[] | undefined {
    if (this.entries.length < this.capacity) return undefined;
    const taken = this.entries.splice(0, this.capacity);
    for (const entry of taken) if (this.newestByKey.get(entry.key) === entry) this.newestByKey.delete(entry.key);
    return taken;
  }
}
