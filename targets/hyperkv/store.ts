import { Errno, type KeyValueStore, type Pm } from 'afterimage';
import { towerHeight } from '../shared/tower-height.js';
import { modify } from './actions.js';
import { audit, owns } from './audit.js';
import { Heap } from './heap.js';
import { Action, type LogEntry, MAX_LEVEL, MAX_VALUE_BYTES, type Node, nodeBytes } from './layout.js';
import { activate, deactivate, describeRelinking, describeUpdate } from './log.js';
import { distinct, findPredecessors, lock, successorOf, unlock, valueIn } from './nodes.js';
import { recover } from './recovery.js';

export class HyperKv implements KeyValueStore {
  private readonly heap: Heap;
  /** The volatile hash cache, which spares a search for keys that were used since the mount. */
  private readonly cache = new Map<number, Node>();

  constructor(private readonly pm: Pm) {
    recover(pm);
    this.heap = new Heap(pm);
  }

  private find(key: number): Node | undefined {
    const node = this.cache.get(key) ?? successorOf(findPredecessors(this.pm, key)[0], 0);
    if (node?.key !== key) return undefined;
    this.cache.set(key, node);
    return node;
  }

  /** The end of Prepare, then Modify and Commit. */
  private execute(entry: LogEntry, touched: readonly Node[]): void {
    const { pm } = this;
    const nodes = distinct(touched);
    lock(nodes);
    activate(pm, entry);
    modify(pm, entry);
    // Whoever takes the locks next must find the entry dead, or it could be replayed over their work.
    deactivate(pm, entry);
    unlock(pm, nodes);
  }

  put(key: number, value: Uint8Array): void {
    if (value.length > MAX_VALUE_BYTES) throw new Errno('EOPNOTSUPP', `a value has at most ${MAX_VALUE_BYTES} bytes`);
    const node = this.find(key);
    if (node) this.execute(describeUpdate(this.pm, node, value), [node]);
    else this.insert(key, value);
  }

  private insert(key: number, value: Uint8Array): void {
    const { pm } = this;
    const height = towerHeight(key, 1, MAX_LEVEL);
    const predecessors = findPredecessors(pm, key).slice(0, height);
    const node = this.heap.allocate(height);
    node.key = key;
    node.length = value.length;
    node.value = value;
    node.level = height;
    node.present = 1;
    for (const [level, predecessor] of predecessors.entries()) node.next.set(level, predecessor.next.get(level));
    pm.flush(node.$address, nodeBytes(height));
    // The checksum covers only the entry, so the node needs a barrier of its own.
    pm.fence();
    this.execute(describeRelinking(pm, Action.Insert, node, predecessors), predecessors);
    this.cache.set(key, node);
  }

  delete(key: number): void {
    const node = this.find(key);
    if (!node) return;
    const predecessors = findPredecessors(this.pm, key).slice(0, node.level);
    this.execute(describeRelinking(this.pm, Action.Remove, node, predecessors), [...predecessors, node]);
    this.cache.delete(key);
    this.heap.free(node);
  }

  get(key: number): Uint8Array | undefined {
    const node = this.find(key);
    return node && valueIn(node);
  }

  *scan(first: number, last: number): Generator<[number, Uint8Array]> {
    const start = successorOf(findPredecessors(this.pm, first)[0], 0);
    for (let node = start; node && node.key <= last; node = successorOf(node, 0)) yield [node.key, valueIn(node)];
  }

  owns(address: number): boolean {
    return owns(this.pm, address);
  }

  audit(): void {
    audit(this.pm);
  }
}
