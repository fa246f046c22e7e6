import { RecordFile } from '../shared/record-file.js';
import { encodeWords, wordsIn } from '../shared/records.js';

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

const WORDS_PER_TABLE = 7;

function encodeEdit({ removed, added, wal }: Required<Edit>): Buffer {
  const words = [wal, removed.length, ...removed];
  for (const { id, file, offset, length, level, first, last } of added)
    words.push(id, file, offset, length, level, first, last);
  return encodeWords(words);
}

function decodeEdit(words: readonly number[]): Required<Edit> {
  const tablesStart = 2 + words[1];
  const added: Table[] = [];
  for (let at = tablesStart; at < words.length; at += WORDS_PER_TABLE) {
    const [id, file, offset, length, level, first, last] = words.slice(at, at + WORDS_PER_TABLE);
    added.push({ id, file, offset, length, level, first, last });
  }
  return { wal: words[0], removed: words.slice(2, tablesStart), added };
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
    this.manifest = new RecordFile(`${directory}/${MANIFEST}`, (body) => this.apply(decodeEdit(wordsIn(body))));
  }

  private apply({ removed, added, wal }: Required<Edit>): void {
    if (removed.length > 0) this.tables = this.tables.filter(({ id }) => !removed.includes(id));
    this.sorted = undefined;
    this.wal = wal;
    this.lastNumber = Math.max(this.lastNumber, wal);
    for (const table of added) {
      this.tables.push(table);
      this.lastNumber = Math.max(this.lastNumber, table.id);
    }
  }

  commit({ removed = [], added = [], wal = this.wal }: Edit): void {
    const edit = { removed, added, wal };
    this.manifest.append(encodeEdit(edit));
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
