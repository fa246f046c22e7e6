import type { Pm, Range } from '../annotations/pm.js';
import { fieldById, structById } from '../annotations/struct.js';
import type { Field, Layout } from '../annotations/view.js';
import { NO_FIELD } from '../tracer/events.js';
import { NEVER } from '../tracer/model.js';
import type { Trace } from '../tracer/trace.js';
import { indexRanges } from './range-index.js';
import { lowerBound } from './ranges.js';

export interface StoreType {
  readonly struct: Layout;
  /** The struct's address. */
  readonly base: number;
  /** When the memory was last viewed as this struct. NEVER, so later than any event, for a store through a view. */
  readonly viewedAt: number;
}

interface Viewed extends Range {
  readonly struct: Layout;
  /** Ascending positions in the list of views. */
  readonly turns: number[];
}

/** Gives stores their data types: a field store has its view's, and a raw one that of the latest view of its bytes. */
export class TypeMap {
  private sortedViews: Viewed[] | undefined;
  private readonly viewTimes: number[] = [];
  private viewedAt: ((address: number) => Viewed[]) | undefined;
  /** By event. Null where it is not known yet. */
  private readonly known: (StoreType | undefined | null)[];

  /** `earlierViews` are those made before the trace, in the form of `Trace.views`. */
  constructor(
    private readonly trace: Trace,
    private readonly earlierViews: readonly number[],
    private readonly memoryAt: (time: number) => Pm,
  ) {
    this.known = new Array(trace.count).fill(null);
  }

  /** Sorted when first needed, which for a target that stores only through views may be never. */
  private get viewed(): Viewed[] {
    if (this.sortedViews) return this.sortedViews;
    const viewed: Viewed[] = [];
    const byPlace = new Map<number, Viewed[]>();
    for (const views of [this.earlierViews, this.trace.views]) {
      for (let index = 0; index < views.length; index += 3) {
        const struct = structById(views[index + 1]);
        const address = views[index + 2];
        if (!Number.isInteger(address)) continue;
        const here = byPlace.get(address) ?? [];
        let entry = here.find((other) => other.struct === struct);
        if (!entry) {
          entry = { address, size: struct.size, struct, turns: [] };
          byPlace.set(address, [...here, entry]);
          viewed.push(entry);
        }
        entry.turns.push(this.viewTimes.length);
        this.viewTimes.push(views === this.earlierViews ? -1 : views[index]);
      }
    }
    this.sortedViews = viewed;
    return viewed;
  }

  typeOf(store: number): StoreType | undefined {
    let type = this.known[store];
    if (type === null) {
      type = this.trace.field[store] === NO_FIELD ? this.typeOfRaw(store) : this.typeOfField(store);
      this.known[store] = type;
    }
    return type;
  }

  private typeOfField(store: number): StoreType {
    const { struct } = fieldById(this.trace.field[store]);
    const base = this.trace.base[store];
    const previous = this.known[store - 1];
    const isSame = previous?.struct === struct && previous.base === base && previous.viewedAt === NEVER;
    return isSame ? previous : { struct, base, viewedAt: NEVER };
  }

  private typeOfRaw(store: number): StoreType | undefined {
    this.viewedAt ??= indexRanges(this.viewed);
    const turnsSoFar = lowerBound(this.viewTimes, store + 1);
    let latest: Viewed | undefined;
    let latestTurn = -1;
    for (const candidate of this.viewedAt(this.trace.address[store])) {
      const turn = candidate.turns[lowerBound(candidate.turns, turnsSoFar) - 1] ?? -1;
      if (turn > latestTurn && this.holds(candidate, store)) {
        latest = candidate;
        latestTurn = turn;
      }
    }
    return latest && { struct: latest.struct, base: latest.address, viewedAt: this.viewTimes[latestTurn] };
  }

  /** A store that runs past a struct's end is reusing the memory for something else. */
  private holds({ address, size, struct }: Viewed, store: number): boolean {
    const end = this.trace.end(store);
    return end <= address + size || end <= address + struct.sizeAt(this.memoryAt(store + 1), address);
  }

  /** The fields that a store writes, in whole or in part. */
  fieldsOf(store: number): Field[] {
    const type = this.typeOf(store);
    if (!type) return [];
    const { trace } = this;
    const own = trace.field[store] === NO_FIELD ? undefined : fieldById(trace.field[store]);
    if (own && (trace.length[store] <= own.size || own.shape.kind === 'trailing')) return [own];
    const start = trace.address[store] - type.base;
    const end = start + trace.length[store];
    return [...type.struct.fields.values()].filter(
      (field) => field.offset < end && (start < field.offset + field.size || field.shape.kind === 'trailing'),
    );
  }

  /** `struct.field`, or as much of it as is known. */
  labelOf(store: number): string | undefined {
    const name = this.typeOf(store)?.struct.name;
    const fields = this.fieldsOf(store);
    if (fields.length === 0 || fields.length > 3) return name;
    return fields.length === 1 ? `${name}.${fields[0].name}` : `${name}.{${fields.map((field) => field.name)}}`;
  }

  /** Every address at which a struct was viewed. */
  placesOf(struct: Layout): number[] {
    return this.viewed.filter((entry) => entry.struct === struct).map((entry) => entry.address);
  }
}
