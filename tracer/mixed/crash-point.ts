import type { CrashPoint, FlyingStore, Kept, Plan, Tear } from '../crash-point.js';
import type { FileCrashPoint, FilePlan } from '../files/crash-point.js';

/** One instant in both media, which lose their stores independently. Memory's slots come first. */
export class MixedCrashPoint implements CrashPoint {
  readonly time: number;
  readonly stores: readonly FlyingStore[];
  readonly significant: readonly number[];
  private readonly split: number;

  constructor(
    private readonly memory: CrashPoint,
    private readonly files: FileCrashPoint,
  ) {
    const split = memory.significant.length;
    const shifted = files.stores.map((store) => ({ ...store, first: store.first + split, end: store.end + split }));
    this.time = memory.time;
    this.split = split;
    this.stores = [...memory.stores, ...shifted].sort((a, b) => a.event - b.event);
    this.significant = [...memory.significant, ...files.significant];
  }

  /** Both are windows on `kept`. */
  partsOf(kept: Kept): { memory: Plan; files: FilePlan } {
    return {
      memory: { point: this.memory, kept: kept.subarray(0, this.split) },
      files: { point: this.files, kept: kept.subarray(this.split) },
    };
  }

  /** Asks the medium that has the store. */
  private on<Result>(
    store: FlyingStore,
    kept: Kept,
    ask: (point: CrashPoint, kept: Kept, own: FlyingStore) => Result,
  ): Result {
    const own = this.files.storeOf(store.event);
    return own
      ? ask(this.files, kept.subarray(this.split), own)
      : ask(this.memory, kept.subarray(0, this.split), store);
  }

  private joined(memory: Kept, files: Kept): Kept {
    const kept = new Uint8Array(this.significant.length);
    kept.set(memory);
    kept.set(files, this.split);
    return kept;
  }

  storeOf(event: number): FlyingStore | undefined {
    return this.stores.find((store) => store.event === event);
  }

  /** No change to a file shares a place with another. */
  addressOf(slot: number): number {
    return slot < this.split ? this.memory.addressOf(slot) : -1 - slot;
  }

  nothingKept(): Kept {
    return this.joined(this.memory.nothingKept(), this.files.nothingKept());
  }

  allKept(): Kept {
    return this.joined(this.memory.allKept(), this.files.allKept());
  }

  keptAsIn({ point, kept }: Plan): Kept {
    const { memory, files } = (point as MixedCrashPoint).partsOf(kept);
    return this.joined(this.memory.keptAsIn(memory), this.files.keptAsIn(files));
  }

  keep(kept: Kept, store: FlyingStore, tear?: Tear): Kept {
    this.on(store, kept, (point, part, own) => point.keep(part, own, tear));
    return kept;
  }

  lose(kept: Kept, store: FlyingStore, tear?: Tear): Kept {
    this.on(store, kept, (point, part, own) => point.lose(part, own, tear));
    return kept;
  }

  reachablePart(kept: Kept, store: FlyingStore, version: Tear): Tear {
    return this.on(store, kept, (point, part, own) => point.reachablePart(part, own, version));
  }

  fate(kept: Kept, store: FlyingStore): 'kept' | 'torn' | 'lost' {
    return this.on(store, kept, (point, part, own) => point.fate(part, own));
  }

  sampleTears(store: FlyingStore, seed: number): Tear[] {
    return this.on(store, NO_SLOTS, (point, _, own) => point.sampleTears(own, seed));
  }

  allTears(store: FlyingStore, seed: number): Tear[] {
    return this.on(store, NO_SLOTS, (point, _, own) => point.allTears(own, seed));
  }

  /** Each medium may also keep all that it has while the other keeps nothing. */
  ownPlans(): Kept[] {
    const { memory, files } = this;
    if (files.stores.length === 0) return [];
    return [this.joined(memory.allKept(), files.nothingKept()), this.joined(memory.nothingKept(), files.allKept())];
  }

  variantOf(kept: Kept): Kept | undefined {
    const variant = this.files.variantOf(kept.subarray(this.split));
    return variant && this.joined(kept.subarray(0, this.split), variant);
  }

  encodeTear(kept: Kept, store: FlyingStore): Uint8Array {
    return this.on(store, kept, (point, part, own) => point.encodeTear(part, own));
  }

  decodeTear(bytes: Uint8Array, store: FlyingStore, missing: number): Tear {
    return this.on(store, NO_SLOTS, (point, _, own) => point.decodeTear(bytes, own, missing));
  }
}

const NO_SLOTS: Kept = new Uint8Array(0);
