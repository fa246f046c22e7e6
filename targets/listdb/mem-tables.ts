import type { Entry } from './layout.js';

export interface MemTable {
  /** In the order of the log. */
  readonly entries: Entry[];
  readonly newestByKey: Map<number, Entry>;
}

/** The volatile indexes of the entries that are in no L0 table yet. All but the newest are full, and so immutable. */
export class MemTables {
  readonly newestFirst: MemTable[] = [];

  constructor(private readonly capacity: number) {}

  add(entry: Entry): void {
    const tables = this.newestFirst;
    if (tables.length === 0 || tables[0].entries.length === this.capacity) {
      tables.unshift({ entries: [], newestByKey: new Map() });
    }
    tables[0].entries.push(entry);
    tables[0].newestByKey.set(entry.key, entry);
  }

  find(key: number): Entry | undefined {
    return this.newestFirst.find((table) => table.newestByKey.has(key))?.newestByKey.get(key);
  }

  /** The entries of the oldest table, if it is full. */
  takeImmutable(): Entry[] | undefined {
    const tables = this.newestFirst;
    return tables.at(-1)?.entries.length === this.capacity ? tables.pop()?.entries : undefined;
  }
}
