import fs from 'node:fs';
import type { KeyValueStore } from 'afterimage';
import { RecordFile, syncDirectory } from '../shared/record-file.js';
import { encodePairs, liveBetween, merged, pairsIn } from '../shared/records.js';
import { TableFiles } from './table-files.js';
import { MANIFEST, overlap, type Table, Versions } from './versions.js';

const PAIRS_TO_FLUSH = 4;
/** A level that has so many tables is compacted into the next. The last has no limit. */
const FULL_LEVELS = [2, 4];

export class Bolt implements KeyValueStore {
  private readonly versions: Versions;
  private readonly files: TableFiles;
  private memory = new Map<number, Uint8Array | undefined>();
  private wal: RecordFile;

  constructor(private readonly directory: string) {
    this.versions = new Versions(directory);
    this.files = new TableFiles(directory, this.versions);
    const walPath = this.walPathOf(this.versions.wal);
    this.wal = new RecordFile(walPath, (body) => {
      for (const [key, value] of pairsIn(body)) this.memory.set(key, value);
    });
    const live = new Set([this.versions.wal, ...this.versions.tables.map(({ file }) => file)]);
    for (const name of fs.readdirSync(directory))
      if (name !== MANIFEST && !live.has(Number.parseInt(name, 10))) fs.unlinkSync(`${directory}/${name}`);
    syncDirectory(directory);
  }

  private walPathOf(number: number): string {
    return `${this.directory}/${number}.log`;
  }

  get(key: number): Uint8Array | undefined {
    if (this.memory.has(key)) return this.memory.get(key);
    const { layers } = this.versions;
    for (let index = layers.length - 1; index >= 0; index--) {
      const table = layers[index];
      if (key < table.first || table.last < key) continue;
      const pairs = this.files.read(table);
      if (pairs.has(key)) return pairs.get(key);
    }
    return undefined;
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    return liveBetween(
      merged([...this.versions.layers.map((table) => this.files.read(table)), this.memory]),
      first,
      last,
    );
  }

  put(key: number, value: Uint8Array): void {
    this.write(key, value.slice());
  }

  delete(key: number): void {
    this.write(key, undefined);
  }

  private write(key: number, value: Uint8Array | undefined): void {
    this.wal.append(encodePairs([[key, value]]));
    this.memory.set(key, value);
  }

  sync(): void {
    this.wal.sync();
  }

  background(): void {
    if (this.memory.size >= PAIRS_TO_FLUSH) {
      this.flush();
      return;
    }
    const level = FULL_LEVELS.findIndex((full, index) => this.versions.inLevel(index).length >= full);
    if (level >= 0) this.compact(level);
  }

  private flush(): void {
    const { versions } = this;
    const old = this.walPathOf(versions.wal);
    const added = this.files.write(merged([this.memory]), 0);
    const wal = ++versions.lastNumber;
    this.wal.close();
    this.wal = new RecordFile(this.walPathOf(wal));
    syncDirectory(this.directory);
    versions.commit({ added, wal });
    fs.unlinkSync(old);
    this.memory = new Map();
  }

  /** A victim that overlaps nothing is settled: the edit alone moves it. */
  private compact(level: number): void {
    const { versions, files } = this;
    const victims = versions.inLevel(level).slice(0, level === 0 ? undefined : 2);
    const others = (table: Table): Table[] =>
      [...victims, ...versions.inLevel(level + 1)].filter((one) => one !== table);
    const unsettled = victims.filter((table) => others(table).some((other) => overlap(table, other)));
    const span = {
      first: Math.min(...unsettled.map(({ first }) => first)),
      last: Math.max(...unsettled.map(({ last }) => last)),
    };
    const inputs = versions.layers.filter(
      (table) => (victims.includes(table) || table.level === level + 1) && overlap(table, span),
    );
    const settled = victims.filter((table) => !inputs.includes(table));
    const isLastLevel = level + 1 === FULL_LEVELS.length;
    const pairs = merged(inputs.map((table) => files.read(table))).filter(
      ([, value]) => value !== undefined || !isLastLevel,
    );
    const outputs = pairs.length > 0 ? files.write(pairs, level + 1) : [];
    if (outputs.length > 0) syncDirectory(this.directory);
    const moved = settled.map((table) => ({ ...table, level: level + 1 }));
    versions.commit({ removed: [...inputs, ...settled].map(({ id }) => id), added: [...moved, ...outputs] });
    files.reclaim(inputs);
  }

  audit(): void {
    const sorted = this.versions.tables.filter(({ level }) => level > 0);
    if (sorted.some((a) => sorted.some((b) => a !== b && a.level === b.level && overlap(a, b))))
      throw new Error('two tables of one level overlap');
  }
}
