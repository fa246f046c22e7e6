import { Errno, type KeyValueWrite, Mutex, type Pm, type TransactionalStore } from 'afterimage';
import { CellHeap } from '../shared/cell-heap.js';
import { WordDraft } from '../shared/word-draft.js';
import { FOREVER, History, heapStartOf, isId, LOG_ADDRESS, Version } from './layout.js';
import { recover } from './recovery.js';
import { Table } from './table.js';
import { WordUndoLog } from './undo-log.js';

const END = Version.offsetOf('end');
const WORDS_PER_WRITE = 3;

/** One key of an open transaction. `marked` is the version whose end stamp holds the transaction's id. */
interface Pending {
  readonly key: number;
  readonly value: Uint8Array | undefined;
  readonly marked: Version | undefined;
}

export class Midas implements TransactionalStore {
  private readonly heap: CellHeap;
  private readonly log: WordUndoLog;
  private readonly table: Table;
  /** Held to read the table and to commit. Transactions interleave in between. */
  private readonly mutex = new Mutex();
  private clock: number;
  private lastId = -1;

  constructor(private readonly pm: Pm) {
    this.heap = new CellHeap(heapStartOf(pm), pm.size);
    this.log = new WordUndoLog(pm, LOG_ADDRESS);
    this.table = new Table(pm, this.heap, this.log);
    this.clock = recover(pm, this.table, this.heap, this.log);
  }

  private locked<Result>(action: () => Result): Result {
    this.mutex.lock();
    try {
      return action();
    } finally {
      this.mutex.unlock();
    }
  }

  private visibleIn(history: History | undefined): Version | undefined {
    const version = history && Version.at(this.pm, history.newest);
    return version && version.begin <= this.clock && (isId(version.end) || version.end > this.clock)
      ? version
      : undefined;
  }

  get(key: number): Uint8Array | undefined {
    return this.locked(() => this.visibleIn(this.table.find(key))?.data);
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    const pairs = this.locked(() =>
      this.table.all().flatMap((history): [number, Uint8Array][] => {
        const version = first <= history.key && history.key <= last && this.visibleIn(history);
        return version ? [[history.key, version.data]] : [];
      }),
    );
    return pairs.sort(([a], [b]) => a - b);
  }

  put(key: number, value: Uint8Array): void {
    this.transaction([{ kind: 'put', key, value }]);
  }

  delete(key: number): void {
    this.transaction([{ kind: 'delete', key }]);
  }

  /** Starts again whenever it aborts. */
  transaction(writes: readonly KeyValueWrite[]): void {
    const values = new Map(writes.map((write) => [write.key, write.kind === 'put' ? write.value : undefined]));
    if (WORDS_PER_WRITE * values.size > this.log.capacity) throw new Errno('EOPNOTSUPP');
    for (let isDone = false; !isDone; ) {
      this.lastId += 2;
      const id = this.lastId;
      // In one order, so that no two transactions wait for each other.
      const pending = [...values]
        .sort(([a], [b]) => a - b)
        .map(([key, value]) => ({ key, value, marked: this.mark(key, id) }));
      try {
        isDone = this.locked(() => this.commit(pending));
      } finally {
        if (!isDone) this.unmark(pending);
      }
    }
  }

  private mark(key: number, id: number): Version | undefined {
    for (;;) {
      const version = this.locked(() => this.visibleIn(this.table.find(key)));
      if (!version || this.pm.compareAndSwap(version.$address + END, FOREVER, id)) return version;
    }
  }

  private unmark(pending: readonly Pending[]): void {
    for (const { marked } of pending) {
      if (!marked) continue;
      marked.end = FOREVER;
      this.pm.persist(marked, 'end');
    }
  }

  /** False if another transaction has since made a key that this one found absent. */
  private commit(pending: readonly Pending[]): boolean {
    const { pm, table } = this;
    if (pending.some(({ key, marked }) => !marked && this.visibleIn(table.find(key)))) return false;
    const puts = pending.filter(({ value }) => value !== undefined);
    if (puts.length > 0) table.makeRoom();
    const spaces = this.takeAll(
      puts.flatMap(({ key, value }) => [Version.size + (value?.length ?? 0), table.find(key) ? 0 : History.size]),
    );
    const time = this.clock + 2;
    const draft = new WordDraft(pm);
    for (const [index, { key, value }] of puts.entries()) {
      const version = Version.at(pm, spaces[2 * index]);
      const known = table.find(key);
      version.begin = time;
      version.end = FOREVER;
      version.older = known?.newest ?? 0;
      version.newer = 0;
      version.length = value?.length ?? 0;
      version.data = value as Uint8Array;
      pm.flush(version.$address, Version.size + version.length);
      if (known) {
        draft.set(known.newest + Version.offsetOf('newer'), version.$address);
        draft.set(known.$address + History.offsetOf('newest'), version.$address);
      } else this.addHistory(draft, History.at(pm, spaces[2 * index + 1]), key, version);
    }
    for (const { marked } of pending) if (marked) draft.set(marked.$address + END, time);
    this.log.commit(draft);
    this.clock = time;
    return true;
  }

  private addHistory(draft: WordDraft, history: History, key: number, version: Version): void {
    history.key = key;
    history.newest = version.$address;
    this.table.link(draft, history);
    this.pm.flush(history);
    this.table.count++;
  }

  /** All of these, or none. A size of 0 takes nothing. */
  private takeAll(sizes: readonly number[]): number[] {
    const taken: number[] = [];
    try {
      for (const size of sizes) taken.push(size && this.heap.take(size));
    } catch (error) {
      for (const [index, address] of taken.entries()) if (address !== 0) this.heap.free(address, sizes[index]);
      throw error;
    }
    return taken;
  }
}
