import { NEVER } from '../model.js';
import type { Trace } from '../trace.js';
import type { Change } from './change.js';

export const UnitKind = {
  Data: 0,
  Grow: 1,
  Resize: 2,
  Mode: 3,
  Name: 4,
  /** The halves of a move that a model splits. */
  SetName: 5,
  ClearName: 6,
} as const;
export type UnitKind = (typeof UnitKind)[keyof typeof UnitKind];

/** What persists whole or not at all, in the order of issue, a column for each property. */
export class Units {
  readonly kind: UnitKind[] = [];
  readonly event: number[] = [];
  /** The bytes of a `Data`. For a `Grow` or a `Resize`, `end` is the size. */
  readonly start: number[] = [];
  readonly end: number[] = [];
  /** The event that made it durable. It is still in flight at a crash just before that. */
  readonly persistTime: number[] = [];
  /** The units that persist before unit u are `before[firstBefore[u]]` up to `before[firstBefore[u + 1]]`. */
  readonly firstBefore: number[] = [0];
  readonly before: number[] = [];
  /** The units of event e are `firstOf[e]` up to `firstOf[e + 1]`. */
  readonly firstOf: number[] = [0];
  /** In the order in which they became durable. */
  readonly persisted: number[] = [];
  /** The syncs that had nothing to do. */
  readonly idle: Set<number> = new Set();
  /** The resizes that shrink each file. */
  readonly shrinks: Map<number, number[]> = new Map();
  readonly failedSyncs: number[] = [];

  constructor(
    readonly trace: Trace,
    readonly changes: readonly (Change | undefined)[],
  ) {}

  get count(): number {
    return this.kind.length;
  }

  changeOf(unit: number): Change {
    return this.changes[this.event[unit]] as Change;
  }

  isPending(unit: number): boolean {
    return this.persistTime[unit] === NEVER;
  }

  /** Orders a unit before the next one to be added. */
  follow(unit: number | undefined): void {
    if (unit !== undefined && this.isPending(unit)) this.before.push(unit);
  }

  add(kind: UnitKind, event: number, start = 0, end = 0): number {
    this.event.push(event);
    this.start.push(start);
    this.end.push(end);
    this.persistTime.push(NEVER);
    this.firstBefore.push(this.before.length);
    return this.kind.push(kind) - 1;
  }

  /** Makes units durable, with all that is before them, and gives those that were not yet, in order. */
  persist(units: number[], time: number): number[] {
    const newly: number[] = [];
    for (let unit = units.pop(); unit !== undefined; unit = units.pop()) {
      if (!this.isPending(unit)) continue;
      this.persistTime[unit] = time;
      newly.push(unit);
      for (let edge = this.firstBefore[unit]; edge < this.firstBefore[unit + 1]; edge++) units.push(this.before[edge]);
    }
    for (const unit of newly.sort((a, b) => a - b)) this.persisted.push(unit);
    return newly;
  }

  /** How many units were durable before `time`. */
  persistedBefore(time: number): number {
    let low = 0;
    for (let high = this.persisted.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.persistTime[this.persisted[middle]] < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
