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

  private leafAt(rank: number): Leaf {
    return Leaf.at(this.pm, this.state.index.leaves[rank].address);
  }

  put(key: number, value: Uint8Array): void {
    if (value.length > BLOCK_BYTES) throw new Errno('EOPNOTSUPP', `a value has at most ${BLOCK_BYTES} bytes`);
    const { pm } = this;
    const { index, allocator } = this.state;
    const rank = index.rankOf(key);
    const leaf = this.leafAt(rank);
    const old = positionOf(leaf, key);
    const position = freePosition(leaf, this.slotsPerLeaf);
    // An update needs a free slot too, so a full leaf splits for either.
    if (position === undefined) {
      split(pm, index, allocator, rank);
      this.put(key, value);
      return;
    }
    const block = value.length > INLINE_VALUE_BYTES ? allocator.allocate(1)[0] : undefined;
    writeSlot(pm, leaf.slots.get(position), key, value, block);
    const replaced = old === undefined ? 0n : bitOf(old);
    commitBitmap(pm, leaf, (leaf.bitmap & ~replaced) | bitOf(position));
    if (old !== undefined) this.freeValue(leaf, old);
    const bounds = index.leaves[rank];
    bounds.minKey = Math.min(bounds.minKey, key);
    bounds.maxKey = Math.max(bounds.maxKey, key);
  }

  delete(key: number): void {
    const { pm } = this;
    const { index, allocator } = this.state;
    const rank = index.rankOf(key);
    const leaf = this.leafAt(rank);
    const position = positionOf(leaf, key);
    if (position === undefined) return;
    const remaining = leaf.bitmap & ~bitOf(position);
    // An empty leaf would have no key by which a rebuild could index it.
    if (remaining === 0n && index.leaves.length > 1) {
      swapNext(pm, Leaf.at(pm, index.predecessorOf(rank)), leaf.$address, leaf.next);
      index.leaves.splice(rank, 1);
      allocator.free(leaf.$address);
    } else commitBitmap(pm, leaf, remaining);
    this.freeValue(leaf, position);
  }

  private freeValue(leaf: Leaf, position: number): void {
    const block = valueBlockOf(leaf.slots.get(position));
    if (block !== undefined) this.state.allocator.free(block);
  }

  get(key: number): Uint8Array | undefined {
    const { index } = this.state;
    const rank = index.rankOf(key);
    if (key < index.leaves[rank].minKey || key > index.leaves[rank].maxKey) return undefined;
    const leaf = this.leafAt(rank);
    const position = positionOf(leaf, key);
    return position === undefined ? undefined : valueIn(leaf.slots.get(position));
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    const { index } = this.state;
    const pairs: [number, Uint8Array][] = [];
    for (let rank = index.rankOf(first), end = index.rankOf(last); rank <= end; rank++) {
      for (const slot of validSlots(this.leafAt(rank))) {
        if (slot.key >= first && slot.key <= last) pairs.push([slot.key, valueIn(slot)]);
      }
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
