import { InputError } from '../../annotations/input-error.js';
import { type Plan, WHOLE } from '../../tracer/crash-point.js';
import type { CrashState, LostStore } from '../contract/report.js';
import type { AnalysedTrace } from './analysed-trace.js';

/** A plan in the form that reports keep. */
export function crashStateOf({ point, kept }: Plan): CrashState {
  const lost: LostStore[] = [];
  for (const store of point.stores) {
    const { event, first, end } = store;
    if (kept.subarray(first, end).every((parts) => parts === WHOLE)) continue;
    const tear = Buffer.from(point.encodeTear(kept, store));
    lost.push(tear.every((parts) => parts === 0) ? { event } : { event, keptWords: tear.toString('hex') });
  }
  return { time: point.time, lost };
}

/** The way back. Whatever the state says, the plan is reachable: a store that is already durable stays. */
export function planOf(analysed: AnalysedTrace, state: CrashState): Plan {
  if (state.time > analysed.trace.count) {
    throw new InputError(`the crash is at event ${state.time}, but the trace has only ${analysed.trace.count}`);
  }
  const { point, kept } = analysed.prefixPlan(state.time);
  for (const { event, keptWords } of state.lost) {
    const store = point.storeOf(event);
    if (store) point.lose(kept, store, point.decodeTear(Buffer.from(keptWords ?? '', 'hex'), store, 0));
  }
  return { point, kept };
}
