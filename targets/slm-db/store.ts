import { Errno, type KeyValueStore, type Pm } from 'afterimage';
import { CELL_BYTES, CellHeap } from '../shared/cell-heap.js';
import { liveBetween, merged, type Pair } from '../shared/records.js';
import { CompactionLog, HEAP_START, LOG_ADDRESS, MAX_LOGGED_KEYS, Node, Root } from './layout.js';
import { LocationIndex } from './location-index.js';
import { insert, nodesFrom, pairsFrom, sizeOf } from './mem-tables.js';
import { Tables } from './tables.js';

const NODES_TO_FLUSH = 4;
/** A flush takes an index entry and a location for a node, and must not run out of room. */
const CELLS_PER_FLUSHED_NODE = 2;

export class SlmDb implements KeyValueStore {
  private readonly root: Root;
  private readonly log: CompactionLog;
  private readonly heap: CellHeap;
  private readonly index: LocationIndex;
  private readonly tables: Tables;

  /** Nothing is read until the job that a crash has cut short is done, as the index may name a file that was discarded. */
  constructor(
    private readonly pm: Pm,
    directory: string,
  ) {
    this.root = Root.at(pm, 0);
    this.log = CompactionLog.at(pm, LOG_ADDRESS);
    this.heap = new CellHeap(HEAP_START, pm.size);
    this.index = new LocationIndex(this.root, this.heap);
    this.tables = new Tables(directory);
    for (const head of [this.root.mutable, this.root.immutable])
      for (const node of nodesFrom(pm, head)) this.heap.claim(node.$address, sizeOf(node));
    this.tables.removeDead();
    if (this.tables.live.has(this.log.output)) this.finish();
    else if (this.root.immutable !== 0) this.flush();
    else if (this.log.output !== 0) this.compact(this.inputs);
  }

  private get inputs(): number[] {
    return [this.log.inputs.get(0), this.log.inputs.get(1)].filter(Boolean);
  }

  get(key: number): Uint8Array | undefined {
    const node = nodesFrom(this.pm, this.root.mutable).find((one) => one.key === key);
    if (node) return node.isTombstone ? undefined : node.data;
    const location = this.index.find(key);
    return location && this.tables.valueAt(location);
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    const inFiles = this.index.all().map(([key, location]): Pair => [key, this.tables.valueAt(location)]);
    return liveBetween(merged([inFiles, pairsFrom(this.pm, this.root.mutable)]), first, last);
  }

  put(key: number, value: Uint8Array): void {
    this.write([key, value]);
  }

  delete(key: number): void {
    if (this.get(key)) this.write([key, undefined]);
  }

  private write(pair: Pair): void {
    const reserved = CELLS_PER_FLUSHED_NODE * (nodesFrom(this.pm, this.root.mutable).length + 2);
    if ((this.heap.freeCells - reserved) * CELL_BYTES < Node.size + (pair[1]?.length ?? 0)) throw new Errno('ENOSPC');
    insert(this.root, this.heap, pair);
  }

  background(): void {
    const { pm, root, tables, index } = this;
    if (nodesFrom(pm, root.mutable).length >= NODES_TO_FLUSH) {
      pm.atomic(root, { mutable: 0, immutable: root.mutable });
      pm.persist(root, 'mutable');
      this.flush();
      return;
    }
    // Compaction is selective: it takes only files in which half of the pairs or more are obsolete.
    const sparse: number[] = [];
    for (const [file, pairs] of tables.live) if (2 * index.countIn(file) <= pairs) sparse.push(file);
    if (sparse.length >= 2 && index.countIn(sparse[0]) + index.countIn(sparse[1]) <= MAX_LOGGED_KEYS)
      this.compact(sparse.slice(0, 2));
  }

  /** The file's number is never used again, since the index may name it after a crash. */
  private begin(inputs: readonly number[]): number {
    const { pm, root, log } = this;
    root.lastFile += 1;
    pm.persist(root, 'lastFile');
    for (const side of [0, 1]) log.inputs.set(side, inputs[side] ?? 0);
    log.output = root.lastFile;
    pm.persist(log, 'output');
    return log.output;
  }

  private flush(): void {
    const file = this.begin([]);
    const pairs = merged([pairsFrom(this.pm, this.root.immutable)]);
    const places = this.tables.write(file, pairs);
    for (const [position, [key, value]] of pairs.entries()) {
      if (value) this.index.repoint(key, places[position]);
      else this.index.remove(key);
    }
    this.tables.commit({ added: file, pairs: pairs.length, removed: [] });
    this.finish();
  }

  /** A pair is live if the index leads to its file, or did until this job, before a crash, took it from there. */
  private compact(inputs: readonly number[]): void {
    const { pm, log, index, tables } = this;
    const file = this.begin(inputs);
    const logged = Array.from({ length: log.count }, (_, position) => log.keys.get(position));
    const isLive = (key: number, input: number): boolean => index.find(key)?.file === input || logged.includes(key);
    const pairs = merged(
      inputs
        .toSorted((a, b) => a - b)
        .map((input) => tables.pairsOf(input).filter(([key, value]) => value && isLive(key, input))),
    );
    const places = tables.write(file, pairs);
    for (const [position, [key]] of pairs.entries()) {
      if (!logged.includes(key)) {
        log.keys.set(log.count, key);
        pm.persist(log.keys.addressOf(log.count), 4);
        log.count += 1;
        pm.persist(log, 'count');
      }
      index.repoint(key, places[position]);
    }
    tables.commit({ added: file, pairs: pairs.length, removed: inputs });
    this.finish();
  }

  /** Deletes a committed job's inputs or its MemTable, and then its log. */
  private finish(): void {
    const { pm, root, log } = this;
    const flushed = nodesFrom(pm, root.immutable);
    if (flushed.length > 0) {
      root.immutable = 0;
      pm.persist(root, 'immutable');
    }
    for (const node of flushed) this.heap.free(node.$address, sizeOf(node));
    if (this.inputs.length > 0) this.tables.removeDead();
    log.count = 0;
    log.output = 0;
    pm.persist(log, 'output');
  }

  audit(): void {
    for (const [key, { file }] of this.index.all())
      if (!this.tables.live.has(file)) throw new Error(`the index has key ${key} in file ${file}, which is not live`);
  }
}
