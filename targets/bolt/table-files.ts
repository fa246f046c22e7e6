import fs from 'node:fs';
import { punchHole } from 'afterimage';
import { decodePairs, encodePairs, type Pair } from '../shared/records.js';
import type { Table, Versions } from './versions.js';

const PAIRS_PER_TABLE = 8;

/** The compaction files, each of which packs all the tables that one compaction makes. */
export class TableFiles {
  private readonly cache = new Map<number, Map<number, Uint8Array | undefined>>();

  constructor(
    private readonly directory: string,
    private readonly versions: Versions,
  ) {}

  pathOf(file: number): string {
    return `${this.directory}/${file}.tables`;
  }

  read(table: Table): Map<number, Uint8Array | undefined> {
    return this.cache.get(table.id) ?? this.load(table);
  }

  private load({ id, file, offset, length }: Table): Map<number, Uint8Array | undefined> {
    const bytes = Buffer.allocUnsafe(length);
    const descriptor = fs.openSync(this.pathOf(file), 'r');
    const count = fs.readSync(descriptor, bytes, 0, length, offset);
    fs.closeSync(descriptor);
    const pairs = new Map(decodePairs(count === length ? bytes : bytes.subarray(0, count), `table ${id}`));
    this.cache.set(id, pairs);
    return pairs;
  }

  /** Writes and syncs one file. Its name is the caller's to sync. */
  write(pairs: readonly Pair[], level: number): Table[] {
    const file = ++this.versions.lastNumber;
    const tables: Table[] = [];
    const descriptor = fs.openSync(this.pathOf(file), 'w');
    const step = level === 0 ? pairs.length : PAIRS_PER_TABLE;
    for (let start = 0, offset = 0; start < pairs.length; start += step) {
      const own = pairs.slice(start, start + step);
      const length = fs.writeSync(descriptor, encodePairs(own));
      const id = ++this.versions.lastNumber;
      tables.push({ id, file, offset, length, level, first: own[0][0], last: own[own.length - 1][0] });
      this.cache.set(id, new Map(own));
      offset += length;
    }
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
    return tables;
  }

  /** Nothing is synced: a hole that a crash undoes only costs room. */
  reclaim(dead: readonly Table[]): void {
    for (const file of new Set(dead.map((table) => table.file))) {
      const own = dead.filter((table) => table.file === file);
      if (this.versions.tables.some((table) => table.file === file)) {
        const descriptor = fs.openSync(this.pathOf(file), 'r+');
        for (const { offset, length } of own) punchHole(descriptor, offset, length);
        fs.closeSync(descriptor);
      } else fs.unlinkSync(this.pathOf(file));
      for (const { id } of own) this.cache.delete(id);
    }
  }
}
