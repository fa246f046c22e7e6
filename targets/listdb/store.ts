import { Errno, type KeyValueStore, type Pm } from 'afterimage';
import { audit, owns } from './audit.js';
import { type Entry, L1_HEAD, LOG_START, MANIFEST, MAX_VALUE_BYTES, Manifest, Opcode, Tower } from './layout.js';
import { Level0 } from './level-0.js';
import { MemTables } from './mem-tables.js';
import { seek, successorOf } from './skip-list.js';
import { appendEntry, endOf, readEntries } from './wal.js';
import { Zipper } from './zipper.js';

export function format(pm: Pm): void {
  const manifest = Manifest.at(pm, MANIFEST);
  manifest.boundary = LOG_START;
  pm.persist(manifest);
}

export class ListDb implements KeyValueStore {
  private readonly memTables: MemTables;
  private readonly level0: Level0;
  private readonly zipper: Zipper;
  private tail: number;

  /** There is no clean shutdown: every start is a recovery. */
  constructor(
    private readonly pm: Pm,
    memTableEntries: number,
  ) {
    this.level0 = new Level0(pm);
    if (this.level0.manifest.boundary < LOG_START) throw new Error('the device holds no ListDB');
    this.level0.relinkPastBoundary();
    this.zipper = new Zipper(pm, this.level0);
    this.memTables = new MemTables(memTableEntries);
    this.tail = this.level0.end;
    for (const entry of readEntries(pm, this.tail)) this.take(entry);
  }

  private take(entry: Entry): void {
    this.memTables.add(entry);
    this.tail = endOf(entry);
  }

  put(key: number, value: Uint8Array): void {
    if (value.length > MAX_VALUE_BYTES) throw new Errno('EOPNOTSUPP', `a value has at most ${MAX_VALUE_BYTES} bytes`);
    this.take(appendEntry(this.pm, this.tail, Opcode.Put, key, value));
  }

  delete(key: number): void {
    this.take(appendEntry(this.pm, this.tail, Opcode.Delete, key, new Uint8Array(0)));
  }

  /** Flushes come first, and a checkpoint waits until a merge needs it. */
  background(): void {
    const { level0, zipper } = this;
    const immutable = level0.hasRoom ? this.memTables.takeImmutable() : undefined;
    const oldest = level0.tables.at(0);
    if (immutable) level0.add(immutable);
    else if (zipper.isMerging) zipper.step();
    // Replay would overwrite pointers that L1 has come to use, so only a checkpointed table may be merged.
    else if (oldest && !level0.isCheckpointed(oldest)) level0.checkpoint();
    else if (oldest) zipper.begin();
  }

  /** Newest first. */
  private heads(): Tower[] {
    return [Tower.at(this.pm, L1_HEAD), ...this.level0.tables.map((table) => table.head)].reverse();
  }

  private newestOf(key: number): Entry | undefined {
    const buffered = this.memTables.newestByKey.get(key);
    if (buffered) return buffered;
    for (const head of this.heads()) {
      const entry = seek(head, key);
      if (entry?.key === key) return entry;
    }
    return undefined;
  }

  get(key: number): Uint8Array | undefined {
    const entry = this.newestOf(key);
    return entry?.opcode === Opcode.Put ? entry.value : undefined;
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    const newest = new Map<number, Entry>();
    const offer = (entry: Entry): void => {
      if (entry.key >= first && entry.key <= last && !newest.has(entry.key)) newest.set(entry.key, entry);
    };
    for (const entry of this.memTables.newestByKey.values()) offer(entry);
    for (const head of this.heads()) {
      for (let entry = seek(head, first); entry && entry.key <= last; entry = successorOf(entry.tower)) offer(entry);
    }
    const live = [...newest.values()].filter((entry) => entry.opcode === Opcode.Put);
    return live.sort((a, b) => a.key - b.key).map((entry) => [entry.key, entry.value]);
  }

  owns(address: number): boolean {
    return owns(this.level0, this.tail, address);
  }

  audit(): void {
    audit(this.pm, this.level0);
  }
}
