// The crashes of two operations that overlap. Each operation's own stores have had their plans with one thread.
import type { CrashPoint, Kept, Plan } from '../../tracer/crash-point.js';
import type { Model } from '../../tracer/model.js';
import type { Span } from '../../tracer/trace.js';
import { twoCrashPlans } from './two-crash-plans.js';

/** With more stores in flight, a crash point gets the two plans for each thread, and not for each store. */
const FEW_STORES = 3;

function* plansAt({ trace }: Model, point: CrashPoint, seed: number, isThorough: boolean): Generator<Kept> {
  const stores = point.stores.filter(({ matters }) => matters);
  yield point.nothingKept();
  yield point.allKept();
  for (const thread of [0, 1]) {
    const own = stores.filter(({ event }) => trace.threadOf(event) === thread);
    if (own.length === 0 || own.length === stores.length) continue;
    yield own.reduce((kept, store) => point.keep(kept, store), point.nothingKept());
    yield own.reduce((kept, store) => point.lose(kept, store), point.allKept());
  }
  if (isThorough || stores.length <= FEW_STORES) for (const store of stores) yield* twoCrashPlans(point, store, seed);
}

export function* overlapPlans(model: Model, span: Span, seed: number, isThorough: boolean): Generator<Plan> {
  for (const time of model.crashTimes(span)) {
    const point = model.pointAt(time);
    for (const kept of plansAt(model, point, seed, isThorough)) yield { point, kept };
  }
}
