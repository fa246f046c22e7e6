import { Errno } from 'afterimage';
import type { Befores, Cache, Patch } from './cache.js';
import { BLOCK_BYTES } from './layout.js';

export class Bitmap {
  /** Nothing below it is free. */
  private lowest: number;

  /** It starts at the block `start`, and has the numbers from `first` up to `end`. */
  constructor(
    private readonly cache: Cache,
    private readonly start: number,
    first: number,
    private readonly end: number,
  ) {
    this.lowest = first;
  }

  private placeOf(number: number): [block: number, offset: number, bit: number] {
    return [this.start + Math.floor(number / 8 / BLOCK_BYTES), (number >> 3) % BLOCK_BYTES, 1 << (number % 8)];
  }

  has(number: number): boolean {
    const [block, offset, bit] = this.placeOf(number);
    return (this.cache.read(block)[offset] & bit) !== 0;
  }

  /** The patch overlaps the one that freed the number, so what waits for it also waits for the last use to end. */
  take(): [number: number, patch: Patch] {
    while (this.lowest < this.end && this.has(this.lowest)) this.lowest++;
    if (this.lowest === this.end) throw new Errno('ENOSPC');
    const [block, offset, bit] = this.placeOf(this.lowest);
    return [this.lowest, this.cache.patch(block, offset, Uint8Array.of(this.cache.read(block)[offset] | bit))];
  }

  free(number: number, befores: Befores): void {
    const [block, offset, bit] = this.placeOf(number);
    this.cache.patch(block, offset, Uint8Array.of(this.cache.read(block)[offset] & ~bit), befores);
    this.lowest = Math.min(this.lowest, number);
  }
}
