import { Errno, type KeyValueStore, Mutex, type Pm } from 'afterimage';
import { towerHeight } from '../shared/tower-height.js';
import { modify } from './actions.js';
import { audit, owns } from './audit.js';
import { Heap } from './heap.js';
import { Action, type LogEntry, MAX_LEVEL, MAX_VALUE_BYTES, type Node } from './layout.js';
import { activate, deactivate, describeRelinking, describeUpdate, logEntries } from './log.js';
import { distinct, fillNode, findPredecessors, isSettled, lock, successorOf, unlock, valueIn } from './nodes.js';
import { recover } from './recovery.js';

export class HyperKv implements KeyValueStore {
  private readonly heap: Heap;
  private readonly idleEntries: LogEntry[];
  /** The volatile hash cache, which spares a search for keys that were used since the mount. */
  private readonly cache = new Map<number, Node>();
  /** Readers take no node's lock, so this keeps them from a value that is half overwritten. */
  private readonly values = new Mutex();

  constructor(private readonly pm: Pm) {
    recover(pm);
    this.heap = new Heap(pm);
    this.idleEntries = logEntries(pm).reverse();
  }

  private find(key: number): Node | undefined {
    const node = this.cache.get(key) ?? successorOf(findPredecessors(this.pm, key)[0], 0);
    if (node?.key !== key || node.present === 0) return undefined;
    this.cache.set(key, node);
    return node;
  }

  /** Prepare, Modify and Commit. False if what the search found has changed by the time that it is locked. */
  private execute(touched: readonly Node[], isCurrent: () => boolean, prepare: (entry: LogEntry) => LogEntry): boolean {
    const { pm } = this;
    const nodes = distinct(touched);
    lock(pm, nodes);
    if (!nodes.every(isSettled) || !isCurrent()) {
      unlock(pm, nodes);
      return false;
    }
    const idle = this.idleEntries.pop();
    if (!idle) throw new Error('every log entry is in use');
    const entry = prepare(idle);
    activate(pm, entry);
    const overwrites = entry.action === Action.Update;
    if (overwrites) this.values.lock();
    modify(pm, entry);
    if (overwrites) this.values.unlock();
    // Whoever takes the locks next must find the entry dead, or it could be replayed over their work.
    deactivate(pm, entry);
    unlock(pm, nodes);
    this.idleEntries.push(entry);
    return true;
  }

  put(key: number, value: Uint8Array): void {
    if (value.length > MAX_VALUE_BYTES) throw new Errno('EOPNOTSUPP', `a value has at most ${MAX_VALUE_BYTES} bytes`);
    for (let isDone = false; !isDone; ) {
      const node = this.find(key);
      isDone = node ? this.update(key, node, value) : this.insert(key, value);
    }
  }

  private update(key: number, node: Node, value: Uint8Array): boolean {
    return this.execute(
      [node],
      () => node.key === key,
      (entry) => describeUpdate(entry, node, value),
    );
  }

  private insert(key: number, value: Uint8Array): boolean {
    const { pm } = this;
    const height = towerHeight(key, 1, MAX_LEVEL);
    const predecessors = findPredecessors(pm, key).slice(0, height);
    const node = this.heap.allocate(height);
    const isGap = (): boolean => predecessors.every((one, level) => (successorOf(one, level)?.key ?? key + 1) > key);
    const isDone = this.execute(predecessors, isGap, (entry) => {
      fillNode(pm, node, key, value, predecessors);
      // The checksum covers only the entry, so the node needs a barrier of its own.
      pm.fence();
      return describeRelinking(entry, Action.Insert, node, predecessors);
    });
    if (!isDone) this.heap.free(node);
    return isDone;
  }

  delete(key: number): void {
    for (let node = this.find(key); node && !this.remove(key, node); ) node = this.find(key);
  }

  private remove(key: number, node: Node): boolean {
    const predecessors = findPredecessors(this.pm, key).slice(0, node.level);
    const isLinked = (): boolean => predecessors.every((one, level) => one.next.get(level) === node.$address);
    const describe = (entry: LogEntry): LogEntry => describeRelinking(entry, Action.Remove, node, predecessors);
    if (!this.execute([node, ...predecessors], isLinked, describe)) return false;
    this.cache.delete(key);
    this.heap.free(node);
    return true;
  }

  get(key: number): Uint8Array | undefined {
    this.values.lock();
    const node = this.find(key);
    const value = node && valueIn(node).slice();
    this.values.unlock();
    return value;
  }

  *scan(first: number, last: number): Generator<[number, Uint8Array]> {
    const start = successorOf(findPredecessors(this.pm, first)[0], 0);
    for (let node = start; node && node.key <= last; node = successorOf(node, 0)) {
      this.values.lock();
      const value = node.present === 0 ? undefined : valueIn(node).slice();
      this.values.unlock();
      if (value) yield [node.key, value];
    }
  }

  owns(address: number): boolean {
    return owns(this.pm, address);
  }

  audit(): void {
    audit(this.pm);
  }
}
