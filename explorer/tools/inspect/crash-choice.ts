import type { CrashPoint, FlyingStore, Kept } from '../../../tracer/crash-point.js';
import type { SavedCrash } from '../../../tracer/file/contents.js';
import { crashPointAt, planAt, savedCrashOf } from '../../plans/saved-crash.js';
import type { EventLog, Moment } from './event-log.js';

export type Fate = ReturnType<CrashPoint['fate']>;

/** A store in flight, and the cache lines on which it still is. */
export interface FlyingRow {
  readonly store: FlyingStore;
  readonly lineAddress: number;
  readonly lineCount: number;
}

/** Which of the stores in flight at a moment persist. Every change leaves a set that a crash can really leave. */
export class CrashChoice {
  readonly point: CrashPoint;
  /** By cache line, and by time within a line. */
  readonly rows: readonly FlyingRow[];
  readonly lineCount: number;
  private kept: Kept;
  private tears = 0;

  constructor(
    private readonly log: EventLog,
    moment: Moment,
  ) {
    const point = crashPointAt(log.model, moment.time);
    this.point = point;
    this.kept = point.allKept();
    this.lineCount = new Set(point.significant.map((_, slot) => point.addressOf(slot))).size;
    this.rows = point.stores
      .map((store) => ({
        store,
        lineAddress: point.addressOf(store.first),
        lineCount: store.end - store.first,
      }))
      .sort((a, b) => a.lineAddress - b.lineAddress);
  }

  get crash(): SavedCrash {
    return savedCrashOf({ point: this.point, kept: this.kept });
  }

  set crash(crash: SavedCrash) {
    this.kept = planAt(this.point, crash).kept;
  }

  /** The folder that the choice leaves, if the medium is files. */
  get folder(): string[] | undefined {
    return this.log.narrator?.draw({ point: this.point, kept: this.kept });
  }

  fateOf(store: FlyingStore): Fate {
    return this.point.fate(this.kept, store);
  }

  /** The events of the stores in flight, by what a crash does with them. Those that change no byte are left out. */
  fatesIn(crash: SavedCrash): Record<Fate, number[]> {
    const { kept } = planAt(this.point, crash);
    const fates: Record<Fate, number[]> = { kept: [], torn: [], lost: [] };
    for (const store of this.point.stores) if (store.matters) fates[this.point.fate(kept, store)].push(store.event);
    return fates;
  }

  /** Whether a crash differs from the choice only in words that make no difference. */
  equals(crash: SavedCrash): boolean {
    const { significant } = this.point;
    return planAt(this.point, crash).kept.every((words, slot) => ((words ^ this.kept[slot]) & significant[slot]) === 0);
  }

  setAll(fate: 'kept' | 'lost'): void {
    this.kept = fate === 'kept' ? this.point.allKept() : this.point.nothingKept();
  }

  /** Says how many other stores had to change with it. */
  toggle(store: FlyingStore): number {
    const { point } = this;
    const before = this.kept.slice();
    if (this.fateOf(store) === 'kept') point.lose(this.kept, store);
    else point.keep(this.kept, store);
    return point.stores.filter((other) => other !== store && point.fate(before, other) !== this.fateOf(other)).length;
  }

  /** Tears a store in the next of the ways that a check tries. False if the hardware writes it whole. */
  tear(store: FlyingStore, seed: number): boolean {
    const tears = this.point.sampleTears(store, seed);
    if (tears.length === 0) return false;
    this.point.lose(this.point.keep(this.kept, store), store, tears[this.tears++ % tears.length]);
    return true;
  }
}
