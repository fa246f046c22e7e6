import type { CrashPoint, FlyingStore, Kept } from '../../tracer/crash-point.js';

/** The store alone persists; all in flight but it persist. A wide store is also torn in each of the two. */
export function twoCrashPlans(point: CrashPoint, store: FlyingStore, seed: number): Kept[] {
  const plans = [point.keep(point.nothingKept(), store), point.lose(point.allKept(), store)];
  for (const tear of point.sampleTears(store, seed)) {
    plans.push(point.keep(point.nothingKept(), store, tear), point.lose(point.allKept(), store, tear));
  }
  return plans;
}

/**
 * Each line that has several of these stores lacks its last one. The two plans leave one line at most half written, which
 * copies that stand in for each other survive.
 */
export function halfWrittenLines(point: CrashPoint, stores: readonly FlyingStore[]): Kept | undefined {
  const lines = new Map<number, FlyingStore[]>();
  for (const store of stores) {
    const line = point.addressOf(store.first);
    const known = lines.get(line);
    if (known) known.push(store);
    else lines.set(line, [store]);
  }
  const lasts = [...lines.values()].flatMap((line) => line.slice(1).slice(-1));
  return lasts.length < 2 ? undefined : lasts.reduce((kept, store) => point.lose(kept, store), point.allKept());
}

/** The same for each two stores together, which shows a missing order between two groups of stores. */
export function* pairPlans(point: CrashPoint, stores: readonly FlyingStore[], seed: number): Generator<Kept> {
  const versions = stores.map((store) => [undefined, ...point.sampleTears(store, seed).slice(0, 1)]);
  for (let second = 1; second < stores.length; second++) {
    for (let first = 0; first < second; first++) {
      for (const firstTear of versions[first]) {
        for (const secondTear of versions[second]) {
          yield point.lose(point.lose(point.allKept(), stores[first], firstTear), stores[second], secondTear);
          yield point.keep(point.keep(point.nothingKept(), stores[first], firstTear), stores[second], secondTear);
        }
      }
    }
  }
}
