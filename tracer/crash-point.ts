/**
 * What a crash keeps. A medium cuts each store into pieces, and each piece in flight has a slot here, with a bit for
 * each of its parts that is kept.
 */
export type Kept = Uint8Array;
export const WHOLE = 0xff;

/** The slots of one store alone, for a version of it that is torn. */
export type Tear = Uint8Array;

/** A store that is in flight, wholly or in part. Its pieces have the slots from `first` up to `end`. */
export interface FlyingStore {
  readonly event: number;
  readonly first: number;
  readonly end: number;
  /** Whether keeping or losing it can make a difference to an image. */
  readonly matters: boolean;
}

/** A crash, and what it keeps of the stores in flight. */
export interface Plan {
  readonly point: CrashPoint;
  readonly kept: Kept;
}

/** A crash before event `time`, and the choices that it has. */
export interface CrashPoint {
  readonly time: number;
  /** Oldest first. */
  readonly stores: readonly FlyingStore[];
  /** For each slot, the parts in which it can make a difference. */
  readonly significant: readonly number[];
  storeOf(event: number): FlyingStore | undefined;
  /** Where a slot's piece lies. */
  addressOf(slot: number): number;

  nothingKept(): Kept;
  allKept(): Kept;
  /** Loses what a plan at a later point does, of all that is in flight at both. */
  keptAsIn(later: Plan): Kept;
  /** These two change `kept`, and whatever else must follow for the state to be reachable. */
  keep(kept: Kept, store: FlyingStore, tear?: Tear): Kept;
  lose(kept: Kept, store: FlyingStore, tear?: Tear): Kept;
  /** As `keep` for each of them, where that is quicker at once. */
  keepAll?(kept: Kept, stores: readonly FlyingStore[]): Kept;
  /** What is left of a version of a store once the stores before it have had their say. */
  reachablePart(kept: Kept, store: FlyingStore, version: Tear): Tear;
  fate(kept: Kept, store: FlyingStore): 'kept' | 'torn' | 'lost';

  /** The few torn versions that stand for all: one without its end, one without its start, and then others. */
  sampleTears(store: FlyingStore, seed: number): Tear[];
  /** Those that the exhaustive strategies try. */
  allTears(store: FlyingStore, seed: number): Tear[];
  /** Those of `stores` that get their two plans, where earlier points have tried many like the others. Default: all. */
  worthPlanning?(): ReadonlySet<FlyingStore>;
  /** Plans that the medium wants tried here, beside the two for each store. */
  ownPlans?(): Iterable<Kept>;
  /** The same losses, with other contents where the medium leaves those open. */
  variantOf?(kept: Kept): Kept | undefined;
  /** A byte for each piece of a store, in flight or not, as reports keep it. */
  encodeTear(kept: Kept, store: FlyingStore): Uint8Array;
  /** The way back. Pieces that `bytes` lacks get `missing`. */
  decodeTear(bytes: Uint8Array, store: FlyingStore, missing: number): Tear;
}

/** Keeps each of some stores whole. */
export function keepAll(point: CrashPoint, kept: Kept, stores: readonly FlyingStore[]): Kept {
  return point.keepAll?.(kept, stores) ?? stores.reduce((more, store) => point.keep(more, store), kept);
}
