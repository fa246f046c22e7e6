import type { Range } from '../annotations/pm.js';

export function endOf(range: Range): number {
  return range.address + range.size;
}

export function overlaps(a: Range, b: Range): boolean {
  return a.address < endOf(b) && b.address < endOf(a);
}

export function contains(outer: Range, inner: Range): boolean {
  return outer.address <= inner.address && endOf(inner) <= endOf(outer);
}

/** Whether every byte of `inner` lies in one or another of `ranges`. */
export function isCovered(inner: Range, ranges: readonly Range[]): boolean {
  for (let next = inner.address; next < endOf(inner); ) {
    const holder = ranges.find((range) => range.address <= next && next < endOf(range));
    if (!holder) return false;
    next = endOf(holder);
  }
  return true;
}

/** The index of the first element that is at least `value`, in an ascending list. */
export function lowerBound(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function hex(value: number): string {
  return `0x${value.toString(16)}`;
}
