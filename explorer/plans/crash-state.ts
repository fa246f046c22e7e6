import { InputError } from '../../annotations/input-error.js';
import { WHOLE } from '../../tracer/pm/crash-point.js';
import type { CrashState, LostStore } from '../contract/report.js';
import type { Plan, Scene } from './scene.js';

/** A plan in the form that reports keep. */
export function crashStateOf({ point, kept }: Plan): CrashState {
  const { firstPiece } = point.model;
  const lost: LostStore[] = [];
  for (const { event, first, end } of point.stores) {
    const own = kept.subarray(first, end);
    if (own.every((words) => words === WHOLE)) continue;
    const lines = Buffer.alloc(firstPiece[event + 1] - firstPiece[event], WHOLE);
    for (let slot = first; slot < end; slot++) lines[point.pieces[slot] - firstPiece[event]] = kept[slot];
    lost.push(lines.every((words) => words === 0) ? { event } : { event, keptWords: lines.toString('hex') });
  }
  return { time: point.time, lost };
}

/** The way back. Whatever the state says, the plan is reachable: a store that is already durable stays. */
export function planOf(scene: Scene, state: CrashState): Plan {
  if (state.time > scene.trace.count) {
    throw new InputError(`the crash is at event ${state.time}, but the trace has only ${scene.trace.count}`);
  }
  const { point, kept } = scene.prefixPlan(state.time);
  for (const { event, keptWords } of state.lost) {
    const store = point.storeOf(event);
    if (!store) continue;
    const lines = Buffer.from(keptWords ?? '', 'hex');
    const pieces = point.pieces.slice(store.first, store.end);
    const words = Uint8Array.from(pieces, (piece) => lines[piece - scene.model.firstPiece[event]] ?? 0);
    point.lose(kept, store, words);
  }
  return { point, kept };
}
