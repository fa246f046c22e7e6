import type { Pm } from 'afterimage';
import { type Entry, MANIFEST, MAX_L0_TABLES, Manifest, Table, tableAddress } from './layout.js';
import { linkEntries } from './skip-list.js';
import { endOf, readEntries } from './wal.js';

/** The L0 tables, as the manifest lists them. */
export class Level0 {
  readonly manifest: Manifest;

  constructor(private readonly pm: Pm) {
    this.manifest = Manifest.at(pm, MANIFEST);
  }

  /** Oldest first. */
  get tables(): Table[] {
    const tables: Table[] = [];
    const { removed, added } = this.manifest;
    for (let number = removed; number < added; number++) tables.push(Table.at(this.pm, tableAddress(number)));
    return tables;
  }

  get hasRoom(): boolean {
    return this.manifest.added - this.manifest.removed < MAX_L0_TABLES;
  }

  /** Where the entries start that no table has ever held. */
  get end(): number {
    return this.tables.at(-1)?.end ?? this.manifest.boundary;
  }

  isCheckpointed(table: Table): boolean {
    return table.end <= this.manifest.boundary;
  }

  /** Flushes a MemTable. The entries' pointers stay in the cache on purpose: until a checkpoint, recovery redoes them. */
  add(entries: readonly Entry[]): void {
    const { pm, manifest } = this;
    const firsts = linkEntries(entries);
    const table = Table.at(pm, tableAddress(manifest.added));
    table.start = entries[0].$address;
    table.end = endOf(entries[entries.length - 1]);
    for (const [level, first] of firsts.entries()) table.head.next.set(level, first);
    pm.persist(table);
    manifest.added++;
    pm.persist(manifest, 'added');
  }

  checkpoint(): void {
    const { pm, manifest, end } = this;
    const { boundary } = manifest;
    pm.persist(boundary, end - boundary);
    manifest.boundary = end;
    pm.persist(manifest, 'boundary');
  }

  removeOldest(): void {
    this.manifest.removed++;
    this.pm.persist(this.manifest, 'removed');
  }

  /** The same entries give the same pointers, so a crash in here does no harm. */
  relinkPastBoundary(): void {
    for (const table of this.tables) {
      if (!this.isCheckpointed(table)) linkEntries(readEntries(this.pm, table.start, table.end));
    }
  }
}
