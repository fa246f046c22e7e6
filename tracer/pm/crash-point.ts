import { type CrashPoint, type FlyingStore, type Kept, type Tear, WHOLE } from '../crash-point.js';
import { LINE_BYTES, type Persistency } from './persistency.js';
import { allTears, sampleTears } from './tears.js';

const NONE = -1;

export interface PmPlan {
  readonly point: PmCrashPoint;
  readonly kept: Kept;
}

/** A piece is the part of a store on one line, and its parts are the words of that line. */
export class PmCrashPoint implements CrashPoint {
  readonly stores: FlyingStore[] = [];
  readonly significant: number[];
  /** Whether each word can lose only the last of its stores. Non-temporal stores that share lines can break that. */
  readonly isOrderly: boolean;
  /** For each cached slot, its neighbours among the cached pieces in flight on its line. */
  private readonly before: number[];
  private readonly after: number[];
  private byEvent: Map<number, FlyingStore> | undefined;

  constructor(
    readonly model: Persistency,
    readonly time: number,
    readonly pieces: readonly number[],
  ) {
    this.significant = pieces.map((piece) => model.changedWordsOf(piece));
    this.before = pieces.map((piece, slot) =>
      model.isCached(piece) ? this.slotOf(model.previousCached[piece], slot) : NONE,
    );
    this.after = pieces.map(() => NONE);
    for (let slot = 0; slot < pieces.length; slot++)
      if (this.before[slot] !== NONE) this.after[this.before[slot]] = slot;
    this.isOrderly = pieces.every((piece) => model.overtaken[piece] === 0);
    if (!this.isOrderly) this.widenUnordered();
    for (let first = 0, end = 0; first < pieces.length; first = end) {
      const event = model.store[pieces[first]];
      let matters = false;
      for (; end < pieces.length && model.store[pieces[end]] === event; end++) matters ||= this.significant[end] !== 0;
      this.stores.push({ event, first, end, matters });
    }
  }

  private slotOf(piece: number, below: number): number {
    const { pieces } = this;
    if (piece < pieces[0]) return NONE;
    let low = 0;
    for (let high = below; low < high; ) {
      const middle = (low + high) >>> 1;
      if (pieces[middle] < piece) low = middle + 1;
      else high = middle;
    }
    return pieces[low] === piece ? low : NONE;
  }

  /** Storing the value that is already there matters if that value may itself be lost out of order. */
  private widenUnordered(): void {
    const { model } = this;
    const hasUncached = new Map<number, boolean>();
    for (const [slot, piece] of this.pieces.entries()) {
      const earlier = hasUncached.get(model.line[piece]);
      const isUncached = !model.isCached(piece);
      if (earlier || (earlier !== undefined && isUncached)) this.significant[slot] = model.wordsOf(piece);
      hasUncached.set(model.line[piece], earlier || isUncached);
    }
  }

  storeOf(event: number): FlyingStore | undefined {
    this.byEvent ??= new Map(this.stores.map((store) => [store.event, store]));
    return this.byEvent.get(event);
  }

  addressOf(slot: number): number {
    return this.model.line[this.pieces[slot]] * LINE_BYTES;
  }

  keptAsIn({ point, kept }: PmPlan): Kept {
    const keptByPiece = new Map(point.pieces.map((piece, slot) => [piece, kept[slot]]));
    return Uint8Array.from(this.pieces, (piece) => keptByPiece.get(piece) ?? WHOLE);
  }

  nothingKept(): Kept {
    return new Uint8Array(this.pieces.length);
  }

  allKept(): Kept {
    const kept = new Uint8Array(this.pieces.length);
    for (let slot = 0; slot < kept.length; slot++) kept[slot] = WHOLE;
    return kept;
  }

  /** Keeps a store, or the given words of each of its lines, and so the earlier stores on those lines. */
  keep(kept: Kept, store: FlyingStore, words?: Uint8Array): Kept {
    for (let slot = store.first; slot < store.end; slot++) {
      const mask = words ? words[slot - store.first] : WHOLE;
      if (mask === 0) continue;
      kept[slot] |= mask;
      for (let other = this.before[slot]; other !== NONE && kept[other] !== WHOLE; other = this.before[other]) {
        kept[other] = WHOLE;
      }
    }
    return kept;
  }

  /** Loses a store, or all but the given words of each of its lines, and so the later stores on those lines. */
  lose(kept: Kept, store: FlyingStore, words?: Uint8Array): Kept {
    for (let slot = store.first; slot < store.end; slot++) {
      const mask = words ? words[slot - store.first] : 0;
      if (mask === WHOLE) continue;
      kept[slot] &= mask;
      for (let other = this.after[slot]; other !== NONE && kept[other] !== 0; other = this.after[other]) {
        kept[other] = 0;
      }
    }
    return kept;
  }

  reachablePart(kept: Kept, store: FlyingStore, version: Tear): Tear {
    return version.map((words, line) => {
      const slot = store.first + line;
      if (this.before[slot] !== NONE && kept[this.before[slot]] !== WHOLE) return 0;
      const significant = this.significant[slot];
      return (words & significant) === significant ? WHOLE : words & significant;
    });
  }

  sampleTears(store: FlyingStore, seed: number): Tear[] {
    return this.model.isAtomic(store.event) ? [] : sampleTears(this.significant, store, seed);
  }

  allTears(store: FlyingStore, seed: number): Tear[] {
    return this.model.isAtomic(store.event) ? [] : allTears(this.significant, store, seed);
  }

  encodeTear(kept: Kept, { event, first, end }: FlyingStore): Uint8Array {
    const { firstPiece } = this.model;
    const lines = new Uint8Array(firstPiece[event + 1] - firstPiece[event]).fill(WHOLE);
    for (let slot = first; slot < end; slot++) lines[this.pieces[slot] - firstPiece[event]] = kept[slot];
    return lines;
  }

  decodeTear(lines: Uint8Array, { event, first, end }: FlyingStore, missing: number): Tear {
    const firstPiece = this.model.firstPiece[event];
    return Uint8Array.from(this.pieces.slice(first, end), (piece) => lines[piece - firstPiece] ?? missing);
  }

  /** Judged by the words that make a difference. */
  fate(kept: Kept, store: FlyingStore): 'kept' | 'torn' | 'lost' {
    let anyKept = store.end - store.first < this.model.firstPiece[store.event + 1] - this.model.firstPiece[store.event];
    let anyLost = false;
    for (let slot = store.first; slot < store.end; slot++) {
      const words = store.matters ? this.significant[slot] : WHOLE;
      anyKept ||= (kept[slot] & words) !== 0;
      anyLost ||= (~kept[slot] & words) !== 0;
    }
    if (!anyLost) return 'kept';
    return anyKept ? 'torn' : 'lost';
  }
}
