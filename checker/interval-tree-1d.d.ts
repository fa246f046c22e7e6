declare module 'interval-tree-1d' {
  export interface IntervalTree<Interval> {
    queryPoint(point: number, visit: (interval: Interval) => unknown): unknown;
  }
  export default function createIntervalTree<Interval extends readonly [number, number, ...unknown[]]>(
    intervals: Interval[],
  ): IntervalTree<Interval>;
}
