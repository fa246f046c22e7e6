import type { Persistency } from './persistency.js';

/** For each piece in flight at a crash point, a bit for each word that the crash keeps. */
export type KeptWords = Uint8Array;
export const WHOLE = 0xff;

const NONE = -1;

/** A store that is in flight, wholly or in part. Its pieces have the slots from `first` up to `end`. */
export interface FlyingStore {
  readonly event: number;
  readonly first: number;
  readonly end: number;
  /** Whether keeping or losing it can make a difference to an image. */
  readonly matters: boolean;
}

/** A crash before event `time`, and the choices that it has. `keep` and `lose` always leave a reachable state. */
export class CrashPoint {
  readonly stores: FlyingStore[] = [];
  /** For each slot, the words in which it can make a difference. */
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

  nothingKept(): KeptWords {
    return new Uint8Array(this.pieces.length);
  }

  allKept(): KeptWords {
    const kept = new Uint8Array(this.pieces.length);
    for (let slot = 0; slot < kept.length; slot++) kept[slot] = WHOLE;
    return kept;
  }

  /** Keeps a store, or the given words of each of its lines, and so the earlier stores on those lines. */
  keep(kept: KeptWords, store: FlyingStore, words?: Uint8Array): KeptWords {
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
  lose(kept: KeptWords, store: FlyingStore, words?: Uint8Array): KeptWords {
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

  /** Whether the stores before a slot on its line let any of it be kept. */
  mayKeep(kept: KeptWords, slot: number): boolean {
    return this.before[slot] === NONE || kept[this.before[slot]] === WHOLE;
  }

  /** Judged by the words that make a difference. */
  fate(kept: KeptWords, store: FlyingStore): 'kept' | 'torn' | 'lost' {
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
