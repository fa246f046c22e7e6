import createIntervalTree from 'interval-tree-1d';
import type { Range } from '../annotations/pm.js';

/** Finds the ranges that hold an address. Built once, as the library's `remove` corrupts its tree and `insert` is slow. */
export function indexRanges<R extends Range>(ranges: readonly R[]): (address: number) => R[] {
  // The library's intervals are closed at both ends.
  const tree = createIntervalTree(
    ranges.map((range) => [range.address, range.address + range.size - 1, range] as const),
  );
  return (address) => {
    const found: R[] = [];
    tree.queryPoint(address, (interval) => {
      found.push(interval[2]);
    });
    return found;
  };
}
