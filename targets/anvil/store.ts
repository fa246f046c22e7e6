import fs from 'node:fs';
import type { KeyValueWrite, TransactionalStore } from 'afterimage';
import { syncDirectory } from '../shared/record-file.js';
import { decodePairs, encodePairs, liveBetween, merged, type Pair, pairsIn, unsealed } from '../shared/records.js';
import { SmallFiles } from './small-files.js';

const PAIRS_TO_DIGEST = 4;
const TABLES_TO_COMBINE = 3;

export class Anvil implements TransactionalStore {
  private readonly small: SmallFiles;
  private readonly tables = new Map<number, Map<number, Uint8Array | undefined>>();
  /** What the journal holds, committed or not. */
  private memory = new Map<number, Uint8Array | undefined>();
  private length: number;

  constructor(private readonly directory: string) {
    // A killed process may have left a commit that is not durable yet.
    syncDirectory(directory);
    this.small = new SmallFiles(directory);
    const { tables, extent } = this.small.contents;
    for (const table of tables)
      this.tables.set(table, new Map(decodePairs(fs.readFileSync(this.tablePath(table)), `table ${table}`)));
    this.length = extent.length;
    const { bodies, end } = unsealed(
      extent.length === 0 ? Buffer.alloc(0) : fs.readFileSync(this.journalPath).subarray(0, extent.length),
    );
    if (end !== extent.length) throw new Error('the committed part of the journal is damaged');
    for (const [key, value] of bodies.flatMap(pairsIn)) this.memory.set(key, value);
    const live = [this.journalPath, ...tables.map((table) => this.tablePath(table))];
    for (const name of fs.readdirSync(directory))
      if (name.includes('.') && !live.includes(`${directory}/${name}`)) fs.unlinkSync(`${directory}/${name}`);
  }

  private get journalPath(): string {
    return `${this.directory}/${this.small.contents.extent.journal}.journal`;
  }

  private tablePath(table: number): string {
    return `${this.directory}/${table}.table`;
  }

  get(key: number): Uint8Array | undefined {
    if (this.memory.has(key)) return this.memory.get(key);
    return [...this.tables.values()].findLast((table) => table.has(key))?.get(key);
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    return liveBetween(merged([...this.tables.values(), this.memory]), first, last);
  }

  put(key: number, value: Uint8Array): void {
    this.transaction([{ kind: 'put', key, value }]);
  }

  delete(key: number): void {
    this.transaction([{ kind: 'delete', key }]);
  }

  /** It goes past the committed extent, over whatever a crash has left there. */
  transaction(writes: readonly KeyValueWrite[]): void {
    const pairs = writes.map((write): Pair => [write.key, write.kind === 'put' ? write.value.slice() : undefined]);
    const record = encodePairs(pairs);
    const descriptor = fs.openSync(this.journalPath, fs.constants.O_WRONLY | fs.constants.O_CREAT);
    this.length += fs.writeSync(descriptor, record, 0, record.length, this.length);
    fs.closeSync(descriptor);
    for (const [key, value] of pairs) this.memory.set(key, value);
  }

  sync(): void {
    const { extent } = this.small.contents;
    if (this.length === extent.length) return;
    const descriptor = fs.openSync(this.journalPath, 'r');
    fs.fdatasyncSync(descriptor);
    fs.closeSync(descriptor);
    if (extent.length === 0) syncDirectory(this.directory);
    this.small.commit({ extent: { ...extent, length: this.length } });
  }

  background(): void {
    if (this.memory.size >= PAIRS_TO_DIGEST) this.digest();
    else if (this.tables.size >= TABLES_TO_COMBINE) this.combine();
  }

  private writeTable(pairs: readonly Pair[]): number {
    const table = Math.max(0, ...this.tables.keys()) + 1;
    fs.writeFileSync(this.tablePath(table), encodePairs(pairs), { flush: true });
    syncDirectory(this.directory);
    this.tables.set(table, new Map(pairs));
    return table;
  }

  /** Turns the journal into a table. */
  private digest(): void {
    const { tables, extent } = this.small.contents;
    const source = this.journalPath;
    const table = this.writeTable(merged([this.memory]));
    this.small.commit({ tables: [...tables, table], extent: { journal: extent.journal + 1, length: 0 } });
    fs.unlinkSync(source);
    this.memory = new Map();
    this.length = 0;
  }

  /** Merges all tables, so their tombstones can go. */
  private combine(): void {
    const { tables } = this.small.contents;
    const table = this.writeTable(merged([...this.tables.values()]).filter(([, value]) => value !== undefined));
    this.small.commit({ tables: [table] });
    for (const source of tables) {
      fs.unlinkSync(this.tablePath(source));
      this.tables.delete(source);
    }
  }
}
