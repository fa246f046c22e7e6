import { mix } from './hash.js';

/** A small seeded generator. Its output is part of what a seed means, so it must not change. */
export class Random {
  private state: number;

  constructor(...seeds: readonly number[]) {
    this.state = seeds.reduce((hash, seed) => mix(hash, seed), 0x6a09e667);
  }

  nextU32(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return mix(mix(0, this.state), 0x510e527f) >>> 0;
  }

  /** In [0, 1). */
  fraction(): number {
    return this.nextU32() / 2 ** 32;
  }

  /** A whole number in [0, limit). */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
