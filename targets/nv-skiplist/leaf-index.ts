import { Mutex } from 'afterimage';
import { HEAD, type Leaf } from './layout.js';
import { validSlots } from './leaf.js';

/** The bounds are exact after a split or a rebuild. Deletes leave them wide. */
export interface IndexedLeaf {
  readonly address: number;
  minKey: number;
  maxKey: number;
}

export function describeLeaf(leaf: Leaf): IndexedLeaf {
  const keys = validSlots(leaf).map((slot) => slot.key);
  return { address: leaf.$address, minKey: Math.min(2 ** 32 - 1, ...keys), maxKey: Math.max(0, ...keys) };
}

const HEAD_ENTRY: IndexedLeaf = Object.freeze({ address: HEAD, minKey: 0, maxKey: 0 });

/** The volatile upper layers. A sorted array stands in for their towers, which no crash can see. */
export class LeafIndex {
  private readonly locks = new Map<IndexedLeaf, Mutex>();

  /** There is always one, and only a sole leaf is ever empty. */
  constructor(readonly leaves: IndexedLeaf[]) {}

  /** The rank of the leaf in which a key is, or belongs. */
  rankOf(key: number): number {
    let low = 0;
    for (let high = this.leaves.length - 1; low < high; ) {
      const middle = (low + high + 1) >>> 1;
      if (this.leaves[middle].minKey <= key) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Holds the lock of the leaf in which a key is, or belongs. */
  withLeafOf<Result>(key: number, use: (leaf: IndexedLeaf) => Result): Result {
    return this.holding(() => this.leaves[this.rankOf(key)], use);
  }

  /** For a leaf that is held: holds that which points at it too. Locks are always taken from right to left. */
  withPredecessorOf<Result>(leaf: IndexedLeaf, use: (address: number) => Result): Result {
    const find = (): IndexedLeaf => this.leaves[this.leaves.indexOf(leaf) - 1] ?? HEAD_ENTRY;
    return this.holding(find, ({ address }) => use(address));
  }

  replace(leaf: IndexedLeaf, ...others: readonly IndexedLeaf[]): void {
    this.leaves.splice(this.leaves.indexOf(leaf), 1, ...others);
    this.locks.delete(leaf);
  }

  /** A leaf may be split or removed while its lock is waited for. */
  private holding<Result>(find: () => IndexedLeaf, use: (leaf: IndexedLeaf) => Result): Result {
    for (;;) {
      const leaf = find();
      const lock = this.locks.get(leaf) ?? new Mutex();
      this.locks.set(leaf, lock);
      lock.lock();
      try {
        if (find() === leaf) return use(leaf);
      } finally {
        lock.unlock();
      }
    }
  }
}
