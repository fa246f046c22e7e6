import type { CrashPoint, FlyingStore, Kept } from '../../tracer/crash-point.js';

/** The store alone persists; all in flight but it persist. A wide store is also torn in each of the two. */
export function twoCrashPlans(point: CrashPoint, store: FlyingStore, seed: number): Kept[] {
  const plans = [point.keep(point.nothingKept(), store), point.lose(point.allKept(), store)];
  for (const tear of point.sampleTears(store, seed)) {
    plans.push(point.keep(point.nothingKept(), store, tear), point.lose(point.allKept(), store, tear));
  }
  return plans;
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
