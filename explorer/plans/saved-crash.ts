import { type CrashPoint, type Plan, WHOLE } from '../../tracer/crash-point.js';
import type { SavedCrash } from '../../tracer/file/contents.js';
import type { Model } from '../../tracer/model.js';
import type { CrashState } from '../contract/report.js';
import { crashStateOf } from './crash-state.js';

/** A plan in the form that trace files keep. Runs of lost stores keep it short however many are in flight. */
export function savedCrashOf(plan: Plan): SavedCrash {
  const damaged = new Map(crashStateOf(plan).lost.map(({ event, keptWords }) => [event, keptWords]));
  const lost: number[] = [];
  const torn: SavedCrash['torn'][number][] = [];
  let followsLost = false;
  for (const { event } of plan.point.stores) {
    const keptWords = damaged.get(event);
    const isLost = damaged.has(event) && keptWords === undefined;
    if (keptWords !== undefined) torn.push({ event, keptWords });
    else if (isLost && followsLost) lost[lost.length - 1] = event;
    else if (isLost) lost.push(event, event);
    followsLost = isLost;
  }
  return { time: plan.point.time, lost, torn };
}

/** A report's crash state in that form. */
export function savedCrashFrom({ time, lost }: CrashState): SavedCrash {
  const sorted = lost.toSorted((a, b) => a.event - b.event);
  return {
    time,
    lost: sorted.flatMap(({ event, keptWords }) => (keptWords === undefined ? [event, event] : [])),
    torn: sorted.flatMap(({ event, keptWords }) => (keptWords === undefined ? [] : [{ event, keptWords }])),
  };
}

export function crashPointAt(model: Model, time: number): CrashPoint {
  return model.pointAt(Math.min(time, model.trace.count));
}

/** The way back, at the crash's point. Whatever the crash says, the plan is reachable. */
export function planAt(point: CrashPoint, { lost, torn }: SavedCrash): Plan {
  const kept = point.allKept();
  let run = 0;
  for (const store of point.stores) {
    while (run < lost.length && lost[run + 1] < store.event) run += 2;
    if (lost[run] <= store.event) point.lose(kept, store);
  }
  for (const { event, keptWords } of torn) {
    const store = point.storeOf(event);
    if (store) point.lose(kept, store, point.decodeTear(Buffer.from(keptWords, 'hex'), store, WHOLE));
  }
  return { point, kept };
}

/** Equal for equal crashes, if both came from `savedCrashOf`. */
export function crashKey({ time, lost, torn }: SavedCrash): string {
  return `${time} ${lost} ${torn.map(({ event, keptWords }) => `${event}:${keptWords}`)}`;
}
