import type { CrashPoint, FlyingStore } from '../../tracer/crash-point.js';
import type { Log } from '../../tracer/log.js';
import { markersBefore, type Stretch, wholeOf } from './regions.js';

/** A store has plans until this many markers have followed it, and at no more crash points than this. */
const MAX_MARKERS = 2;
const MAX_POINTS = 16;

/**
 * A program that never syncs a file has each of its stores in flight at every later crash point, which makes the plans
 * quadratic. Such a store gets its own at the first points, at the next marker, and at its last point.
 */
export class LingeringStores {
  private readonly pointCounts = new Map<number, number>();
  private readonly passedOver = new Set<number>();

  private readonly whole: Stretch;

  constructor(private readonly log: Log) {
    this.whole = wholeOf(log);
  }

  readonly chooses = ({ event }: FlyingStore, { time }: CrashPoint): boolean => {
    const { log } = this;
    if (time === log.trace.count || time === log.model.persistTimeOf(event)) return true;
    const next = markersBefore(log, this.whole, event);
    if (time === log.markers[next]?.time) return true;
    if (this.passedOver.has(event)) return false;
    const points = (this.pointCounts.get(event) ?? 0) + 1;
    this.pointCounts.set(event, points);
    const isRecent = points <= MAX_POINTS && time <= (log.markers[next + MAX_MARKERS - 1]?.time ?? time);
    if (!isRecent) this.passedOver.add(event);
    return isRecent;
  };

  get note(): string | undefined {
    const count = this.passedOver.size;
    if (count === 0) return undefined;
    return `${count} changes stayed unsynced for long, and were singled out only at their first and last crash points; --strategy exhaustive tries more`;
  }
}
