import { type CrashPoint, type FlyingStore, type Kept, type Tear, WHOLE } from '../crash-point.js';
import { BLOCK_BYTES } from './file-bytes.js';
import type { Rules } from './rules.js';
import { allTears, landmarks, type Shape, sampleTears } from './tears.js';
import { UnitKind, type Units } from './units.js';

/** In the slot of a lost `Data`: the new bytes that it covers hold garbage, and not zeros. */
export const GARBAGE = 1;

const RECENT_STORES = 12;

function positionIn(ascending: readonly number[], wanted: number): number | undefined {
  for (let low = 0, high = ascending.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (ascending[middle] === wanted) return middle;
    if (ascending[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return undefined;
}

export interface FilePlan {
  readonly point: FileCrashPoint;
  readonly kept: Kept;
}

/** A store is a call's change, and each of its units in flight has a slot. */
export class FileCrashPoint implements CrashPoint {
  readonly stores: FlyingStore[] = [];
  /** The slots that are before slot s are `before[firstBefore[s]]` up to `before[firstBefore[s + 1]]`. */
  private readonly firstBefore: number[] = [0];
  private readonly before: number[] = [];
  /** That of each of `stores`. */
  private readonly events: number[] = [];

  constructor(
    readonly units: Units,
    readonly rules: Rules,
    readonly time: number,
    /** The unit of each slot. */
    readonly flying: readonly number[],
  ) {
    let first = 0;
    for (let slot = 0; slot < flying.length; slot++) {
      const unit = flying[slot];
      for (let edge = units.firstBefore[unit]; edge < units.firstBefore[unit + 1]; edge++) {
        const other = this.slotOf(units.before[edge]);
        if (other !== undefined) this.before.push(other);
      }
      this.firstBefore.push(this.before.length);
      const event = units.event[unit];
      if (slot + 1 < flying.length && units.event[flying[slot + 1]] === event) continue;
      this.stores.push({ event, first, end: slot + 1, matters: true });
      this.events.push(event);
      first = slot + 1;
    }
  }

  get significant(): number[] {
    return this.flying.map(() => WHOLE);
  }

  storeOf(event: number): FlyingStore | undefined {
    const position = positionIn(this.events, event);
    return position === undefined ? undefined : this.stores[position];
  }

  slotOf(unit: number): number | undefined {
    return positionIn(this.flying, unit);
  }

  /** No two changes share a place. */
  addressOf(slot: number): number {
    return slot;
  }

  nothingKept(): Kept {
    return new Uint8Array(this.flying.length);
  }

  allKept(): Kept {
    return this.nothingKept().fill(WHOLE);
  }

  keptAsIn({ point, kept }: FilePlan): Kept {
    const own = this.allKept();
    for (let slot = 0; slot < own.length; slot++) {
      const other = point === this ? slot : point.slotOf(this.flying[slot]);
      if (other !== undefined) own[slot] = kept[other];
    }
    return this.loseWhatFollows(own, 0);
  }

  keep(kept: Kept, { first, end }: FlyingStore, tear?: Tear): Kept {
    for (let slot = first; slot < end; slot++) if (!tear || tear[slot - first] === WHOLE) kept[slot] = WHOLE;
    return this.keepWhatPrecedes(kept, end);
  }

  keepAll(kept: Kept, stores: readonly FlyingStore[]): Kept {
    for (const { first, end } of stores) for (let slot = first; slot < end; slot++) kept[slot] = WHOLE;
    return stores.length > 0 ? this.keepWhatPrecedes(kept) : kept;
  }

  lose(kept: Kept, { first, end }: FlyingStore, tear?: Tear): Kept {
    for (let slot = first; slot < end; slot++)
      if (tear?.[slot - first] !== WHOLE) kept[slot] = tear?.[slot - first] ?? 0;
    return this.loseWhatFollows(kept, first);
  }

  keepWhatPrecedes(kept: Kept, end: number = kept.length): Kept {
    const { before, firstBefore } = this;
    for (let slot = end - 1; slot > 0; slot--) {
      if (kept[slot] !== WHOLE) continue;
      for (let edge = firstBefore[slot]; edge < firstBefore[slot + 1]; edge++) kept[before[edge]] = WHOLE;
    }
    return kept;
  }

  loseWhatFollows(kept: Kept, first = 0, end: number = kept.length): Kept {
    const { before, firstBefore } = this;
    for (let slot = first; slot < end; slot++) {
      for (let edge = firstBefore[slot]; kept[slot] === WHOLE && edge < firstBefore[slot + 1]; edge++)
        if (kept[before[edge]] !== WHOLE) kept[slot] = 0;
    }
    return kept;
  }

  reachablePart(kept: Kept, { first, end }: FlyingStore, version: Tear): Tear {
    const trial = kept.slice(0, end);
    trial.set(version, first);
    return this.loseWhatFollows(trial, first).slice(first);
  }

  fate(kept: Kept, { event, first, end }: FlyingStore): 'kept' | 'torn' | 'lost' {
    let count = 0;
    for (let slot = first; slot < end; slot++) if (kept[slot] === WHOLE) count++;
    if (count === end - first) return 'kept';
    const { firstOf } = this.units;
    return count === 0 && end - first === firstOf[event + 1] - firstOf[event] ? 'lost' : 'torn';
  }

  sampleTears(store: FlyingStore): Tear[] {
    return store.end - store.first < 2 ? [] : sampleTears(this.shapeOf(store));
  }

  allTears(store: FlyingStore): Tear[] {
    return allTears(this.shapeOf(store));
  }

  encodeTear(kept: Kept, { event, first, end }: FlyingStore): Uint8Array {
    const { firstOf } = this.units;
    const bytes = new Uint8Array(firstOf[event + 1] - firstOf[event]).fill(WHOLE);
    for (let slot = first; slot < end; slot++) bytes[this.flying[slot] - firstOf[event]] = kept[slot];
    return bytes;
  }

  decodeTear(bytes: Uint8Array, { event, first, end }: FlyingStore, missing: number): Tear {
    return Uint8Array.from(this.flying.slice(first, end), (unit) => bytes[unit - this.units.firstOf[event]] ?? missing);
  }

  /** The time of the first change since the last sync or return. */
  get quietSince(): number {
    let since = this.time;
    while (this.storeOf(since - 1)) since--;
    return since;
  }

  /** The time just after the last return. */
  get acknowledgedUntil(): number {
    const oldest = this.stores[0]?.event ?? this.time;
    let time = this.time;
    while (time > oldest && this.units.changes[time - 1]) time--;
    return time;
  }

  /** Code that never syncs piles up changes. Of those that have outlived a return, each call's first and last few stand for all. */
  worthPlanning(): Set<FlyingStore> {
    const { units, stores } = this;
    const { trace } = units;
    let since = this.time - 1;
    while (since > (stores[0]?.event ?? since) && units.changes[since - 1]) since--;
    const worth = new Set(stores.slice(-RECENT_STORES));
    const calls = new Map<number, FlyingStore[]>();
    for (const store of stores) {
      if (store.event >= since) worth.add(store);
      const call = trace.callKeyOf(store.event);
      if (calls.has(call)) calls.get(call)?.push(store);
      else calls.set(call, [store]);
    }
    for (const alike of calls.values()) for (const store of [alike[0], ...alike.slice(-2)]) worth.add(store);
    return worth;
  }

  /** What a kill would leave at each moment since the last sync or return. */
  *ownPlans(): Generator<Kept> {
    const since = this.quietSince;
    for (const store of this.stores) {
      if (store.event < since) continue;
      yield this.allKept().fill(0, store.first);
      const cuts = this.cutsOf(store);
      for (const mark of landmarks(cuts.length)) yield this.stoppedAt(store, cuts[mark]);
    }
    if (since < this.time) yield this.allKept();
  }

  variantOf(kept: Kept): Kept | undefined {
    if (!this.rules.garbage) return undefined;
    const { units, flying } = this;
    let variant: Kept | undefined;
    for (let slot = 0; slot < flying.length; slot++) {
      if (kept[slot] !== 0 || units.kind[flying[slot]] !== UnitKind.Data) continue;
      const change = units.changeOf(flying[slot]);
      if (change.type !== 'write' || units.end[flying[slot]] <= change.freshFrom) continue;
      variant ??= kept.slice();
      variant[slot] = GARBAGE;
    }
    return variant;
  }

  /** The block bounds at which a kill can stop a write. */
  cutsOf({ event }: FlyingStore): number[] {
    const change = this.units.changes[event];
    if (change?.type !== 'write') return [];
    const cuts: number[] = [];
    const first = change.offset - (change.offset % BLOCK_BYTES) + BLOCK_BYTES;
    for (let cut = first; cut < change.offset + change.bytes.length; cut += BLOCK_BYTES) cuts.push(cut);
    return cuts;
  }

  /** All before a write, and the write up to `cut`. */
  stoppedAt({ first, end }: FlyingStore, cut: number): Kept {
    const kept = this.allKept().fill(0, end);
    for (let slot = first; slot < end; slot++) if (this.units.end[this.flying[slot]] > cut) kept[slot] = 0;
    return kept;
  }

  private shapeOf({ first, end }: FlyingStore): Shape {
    let pieces = 0;
    while (first + pieces < end && this.units.kind[this.flying[first + pieces]] === UnitKind.Data) pieces++;
    return this.rules.keepsCache ? { pieces: 0, steps: end - first } : { pieces, steps: end - first - pieces };
  }
}
