import type { Pm } from 'afterimage';
import { bitOf, SlotPool, WORD_BYTES, wordIndexOf } from '../shared/slot-pool.js';
import { BitmapWord } from './layout.js';

export function isMarked(pm: Pm, bitmap: number, slot: number): boolean {
  return (pm.readU32(bitmap + wordIndexOf(slot) * WORD_BYTES) & bitOf(slot)) !== 0;
}

/** Lines or blocks. Calls take them from the pool in DRAM, and the persister keeps the bitmap. */
export class Allocator {
  readonly pool: SlotPool;

  constructor(
    private readonly pm: Pm,
    private readonly what: string,
    private readonly bitmap: number,
    first: number,
    end: number,
  ) {
    this.pool = new SlotPool(what, first, end).load(pm, bitmap);
  }

  /** A pool of the same numbers, all free. */
  blank(): SlotPool {
    return new SlotPool(this.what, this.pool.first, this.pool.end);
  }

  /** What the bitmap marks. */
  marked(): SlotPool {
    return this.blank().load(this.pm, this.bitmap);
  }

  /** Stores and flushes. */
  mark(slots: readonly number[]): void {
    this.forEachWord(slots, (bits, mask) => bits | mask);
  }

  /** Stores and flushes. Nothing durable may lead to them any more, and a fence must come before they are reused. */
  free(slots: readonly number[]): void {
    this.forEachWord(slots, (bits, mask) => bits & ~mask);
    for (const slot of slots) this.pool.free(slot);
  }

  private forEachWord(slots: readonly number[], change: (bits: number, mask: number) => number): void {
    for (let next = 0; next < slots.length; ) {
      const index = wordIndexOf(slots[next]);
      let mask = 0;
      for (; next < slots.length && wordIndexOf(slots[next]) === index; next++) mask |= bitOf(slots[next]);
      const word = BitmapWord.at(this.pm, this.bitmap + index * WORD_BYTES);
      word.bits = change(word.bits, mask);
      this.pm.flush(word);
    }
  }
}
