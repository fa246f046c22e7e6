import { type CrashPoint, type FlyingStore, type Kept, type Tear, WHOLE } from '../../tracer/crash-point.js';

function distinct(versions: readonly Tear[]): Tear[] {
  return versions.filter(
    (version, index) => versions.findIndex((other) => Buffer.compare(version, other) === 0) === index,
  );
}

/**
 * Every reachable combination of the `free` stores, each once. The other stores are kept if `keepOthers`, and else
 * lost, in both cases as far as the medium's order allows.
 */
export function* everyCombination(
  point: CrashPoint,
  free: ReadonlySet<FlyingStore>,
  keepOthers: boolean,
  seed: number,
): Generator<Kept> {
  const { stores } = point;
  const needed = point.nothingKept();
  for (const store of free) point.keep(needed, store);
  const versions = stores.map((store): Tear[] => {
    const lost = new Uint8Array(store.end - store.first);
    const whole = lost.slice().fill(WHOLE);
    if (free.has(store)) return [lost, whole, ...point.allTears(store, seed)];
    return [keepOthers ? whole : needed.slice(store.first, store.end)];
  });

  // An odometer, since a recursion would be as deep as there are stores in flight.
  const kept = point.nothingKept();
  const untried: Tear[][] = [];
  for (;;) {
    for (let index = untried.length; index < stores.length; index++) {
      const [first, ...rest] = distinct(versions[index].map((one) => point.reachablePart(kept, stores[index], one)));
      kept.set(first, stores[index].first);
      untried.push(rest);
    }
    yield kept.slice();
    while (untried.at(-1)?.length === 0) untried.pop();
    const next = untried.at(-1)?.shift();
    if (!next) return;
    kept.set(next, stores[untried.length - 1].first);
  }
}
