/** Folds a 32-bit value into a running hash. */
export function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
}

/** Joins two 32-bit sums into a 53-bit hash, in such a way that `sumOfHashes` adds each to its like. */
export function hashOfSums(high: number, low: number): number {
  return (high & 0x1fffff) * 2 ** 32 + (low >>> 0);
}

export function sumOfHashes(left: number, right: number): number {
  return hashOfSums(Math.floor(left / 2 ** 32) + Math.floor(right / 2 ** 32), (left | 0) + (right | 0));
}

/** Two independent 32-bit lanes, read as 53 bits: wide enough that unequal inputs do not meet in any real run. */
export class Hash53 {
  private low = 0;
  private high = 0;

  reset(): this {
    this.low = 0x243f6a88;
    this.high = 0x13198a2e;
    return this;
  }

  add(value: number): void {
    this.low = mix(this.low, value);
    const sum = (this.high + value + 0x3c6ef372) | 0;
    this.high = Math.imul(sum ^ (sum >>> 16), 0x27d4eb2f);
  }

  /** For a whole number of up to 53 bits, such as another hash. */
  addWide(value: number): void {
    this.add(value | 0);
    this.add((value / 2 ** 32) | 0);
  }

  addText(text: string): void {
    for (let index = 0; index < text.length; index++) this.add(text.charCodeAt(index));
  }

  get value(): number {
    return (this.high >>> 11) * 2 ** 32 + (this.low >>> 0);
  }
}
