import { Errno, type KeyValueStore, type Pm } from 'afterimage';
import { audit, owns } from './audit.js';
import { BLOCK_BYTES, INLINE_VALUE_BYTES, Leaf } from './layout.js';
import {
  bitOf,
  commitBitmap,
  freePosition,
  positionOf,
  swapNext,
  validSlots,
  valueBlockOf,
  valueIn,
  writeSlot,
} from './leaf.js';
import type { IndexedLeaf } from './leaf-index.js';
import { close, open, type VolatileState } from './lifecycle.js';
import { split } from './split.js';

export class NvSkiplist implements KeyValueStore {
  private readonly state: VolatileState;

  constructor(
    private readonly pm: Pm,
    private readonly slotsPerLeaf: number,
  ) {
    this.state = open(pm);
  }

  put(key: number, value: Uint8Array): void {
    if (value.length > BLOCK_BYTES) throw new Errno('EOPNOTSUPP', `a value has at most ${BLOCK_BYTES} bytes`);
    while (!this.state.index.withLeafOf(key, (indexed) => this.putInto(indexed, key, value)));
  }

  /** False if it has split the leaf instead. */
  private putInto(indexed: IndexedLeaf, key: number, value: Uint8Array): boolean {
    const { pm } = this;
    const { index, allocator } = this.state;
    const leaf = Leaf.at(pm, indexed.address);
    const old = positionOf(leaf, key);
    const position = freePosition(leaf, this.slotsPerLeaf);
    // An update needs a free slot too, so a full leaf splits for either.
    if (position === undefined) {
      index.withPredecessorOf(indexed, (predecessor) => split(pm, index, allocator, indexed, predecessor));
      return false;
    }
    const block = value.length > INLINE_VALUE_BYTES ? allocator.allocate(1)[0] : undefined;
    writeSlot(pm, leaf.slots.get(position), key, value, block);
    const replaced = old === undefined ? 0n : bitOf(old);
    commitBitmap(pm, leaf, (leaf.bitmap & ~replaced) | bitOf(position));
    if (old !== undefined) this.freeValue(leaf, old);
    indexed.minKey = Math.min(indexed.minKey, key);
    indexed.maxKey = Math.max(indexed.maxKey, key);
    return true;
  }

  delete(key: number): void {
    this.state.index.withLeafOf(key, (indexed) => {
      const leaf = Leaf.at(this.pm, indexed.address);
      const position = positionOf(leaf, key);
      if (position === undefined) return;
      const remaining = leaf.bitmap & ~bitOf(position);
      const block = valueBlockOf(leaf.slots.get(position));
      // An empty leaf would have no key by which a rebuild could index it.
      if (remaining !== 0n || !this.unlink(indexed, leaf)) commitBitmap(this.pm, leaf, remaining);
      if (block !== undefined) this.state.allocator.free(block);
    });
  }

  /** False if the leaf is the only one. */
  private unlink(indexed: IndexedLeaf, leaf: Leaf): boolean {
    const { pm } = this;
    const { index, allocator } = this.state;
    return index.withPredecessorOf(indexed, (predecessor) => {
      if (index.leaves.length === 1) return false;
      swapNext(pm, Leaf.at(pm, predecessor), leaf.$address, leaf.next);
      index.replace(indexed);
      allocator.free(leaf.$address);
      return true;
    });
  }

  private freeValue(leaf: Leaf, position: number): void {
    const block = valueBlockOf(leaf.slots.get(position));
    if (block !== undefined) this.state.allocator.free(block);
  }

  get(key: number): Uint8Array | undefined {
    return this.state.index.withLeafOf(key, ({ address, minKey, maxKey }) => {
      if (key < minKey || key > maxKey) return undefined;
      const leaf = Leaf.at(this.pm, address);
      const position = positionOf(leaf, key);
      return position === undefined ? undefined : valueIn(leaf.slots.get(position)).slice();
    });
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    const { index } = this.state;
    const pairs: [number, Uint8Array][] = [];
    for (let from = first; from <= last; ) {
      from = index.withLeafOf(from, ({ address }) => {
        for (const slot of validSlots(Leaf.at(this.pm, address))) {
          if (slot.key >= from && slot.key <= last) pairs.push([slot.key, valueIn(slot).slice()]);
        }
        return index.leaves[index.rankOf(from) + 1]?.minKey ?? last + 1;
      });
    }
    return pairs.sort(([a], [b]) => a - b);
  }

  unmount(): void {
    close(this.pm, this.state);
  }

  owns(address: number): boolean {
    return owns(this.pm, this.state, address);
  }

  audit(): void {
    audit(this.pm, this.state);
  }
}
