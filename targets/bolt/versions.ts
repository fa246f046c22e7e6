import { RecordFile } from '../shared/record-file.js';
import { sealed } from '../shared/records.js';

export const MANIFEST = 'MANIFEST';

/** A logical table: a range of a compaction file. */
export interface Table {
  readonly id: number;
  readonly file: number;
  readonly offset: number;
  readonly length: number;
  readonly level: number;
  readonly first: number;
  readonly last: number;
}

/** Removals come first, so one edit can move a table to another level. */
export interface Edit {
  readonly removed?: readonly number[];
  readonly added?: readonly Table[];
  /** The number of the write-ahead log from now on. */
  readonly wal?: number;
}

/** Which tables are live, as the manifest has it. */
export class Versions {
  tables: Table[] = [];
  private sorted: Table[] | undefined;
  wal = 0;
  /** The highest that any table, file or log has had. */
  lastNumber = 0;
  private readonly manifest: RecordFile;

  constructor(directory: string) {
    this.manifest = new RecordFile(`${directory}/${MANIFEST}`);
    for (const body of this.manifest.bodies) this.apply(JSON.parse(body.toString()));
  }

  private apply({ removed = [], added = [], wal = this.wal }: Edit): void {
    if (removed.length > 0) this.tables = this.tables.filter(({ id }) => !removed.includes(id));
    this.tables.push(...added);
    this.sorted = undefined;
    this.wal = wal;
    this.lastNumber = Math.max(this.lastNumber, wal, ...added.map(({ id }) => id));
  }

  commit(edit: Edit): void {
    this.manifest.append(sealed(Buffer.from(JSON.stringify(edit))));
    this.manifest.sync();
    this.apply(edit);
  }

  inLevel(level: number): Table[] {
    return this.tables.filter((table) => table.level === level);
  }

  /** Oldest data first. */
  get layers(): Table[] {
    this.sorted ??= this.tables.toSorted((a, b) => b.level - a.level || a.id - b.id);
    return this.sorted;
  }
}

export function overlap(a: Pick<Table, 'first' | 'last'>, b: Pick<Table, 'first' | 'last'>): boolean {
  return a.first <= b.last && b.first <= a.last;
}
