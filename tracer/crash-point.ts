import { EventKind } from './events.js';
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
  readonly significant: Uint8Array;
  /** For each cached slot, its neighbours among the cached pieces in flight on its line. */
  private readonly before: Int32Array;
  private readonly after: Int32Array;
  private byEvent: Map<number, FlyingStore> | undefined;

  constructor(
    readonly model: Persistency,
    readonly time: number,
    readonly pieces: readonly number[],
  ) {
    this.significant = new Uint8Array(pieces.length);
    this.before = new Int32Array(pieces.length).fill(NONE);
    this.after = new Int32Array(pieces.length).fill(NONE);
    this.linkLines();
    for (let first = 0, end = 0; first < pieces.length; first = end) {
      const event = model.store[pieces[first]];
      let matters = false;
      for (; end < pieces.length && model.store[pieces[end]] === event; end++) matters ||= this.significant[end] !== 0;
      this.stores.push({ event, first, end, matters });
    }
  }

  private linkLines(): void {
    const { model, pieces } = this;
    const lastCached = new Map<number, number>();
    const uncachedLines = new Set<number>();
    for (let slot = 0; slot < pieces.length; slot++) {
      const piece = pieces[slot];
      const line = model.line[piece];
      const cached = model.trace.kind[model.store[piece]] === EventKind.Store;
      const previous = lastCached.get(line);
      // Storing the value that is already there matters if that value may itself be lost out of order.
      const followsUnordered = uncachedLines.has(line) || (!cached && previous !== undefined);
      this.significant[slot] = followsUnordered ? model.wordsOf(piece) : model.changedWordsOf(piece);
      if (!cached) {
        uncachedLines.add(line);
        continue;
      }
      if (previous !== undefined) {
        this.before[slot] = previous;
        this.after[previous] = slot;
      }
      lastCached.set(line, slot);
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
    return new Uint8Array(this.pieces.length).fill(WHOLE);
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
