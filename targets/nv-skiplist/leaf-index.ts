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

/** The volatile upper layers. A sorted array stands in for their towers, which no crash can see. */
export class LeafIndex {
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

  predecessorOf(rank: number): number {
    return rank === 0 ? HEAD : this.leaves[rank - 1].address;
  }
}
