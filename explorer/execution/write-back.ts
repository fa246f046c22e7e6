// What sets apart the crashes of a medium that writes back when it likes.
import { type Plan, WHOLE } from '../../tracer/crash-point.js';
import { isStore } from '../../tracer/events.js';
import type { Model } from '../../tracer/model.js';
import type { WorkloadRun } from './workload-run.js';

/**
 * The earliest operation whose state a crash may rightly be said to have gone back to, if it is the plan that undoes the
 * later ones. An older state than this is damage: a file that is empty may well read as a new store does.
 */
export function earliestUndoneTo(run: WorkloadRun, { trace }: Model, { point, kept }: Plan): number {
  const lost = point.stores.find((store) => point.fate(kept, store) !== 'kept');
  let event = lost?.event ?? point.time - 1;
  while (event >= 0 && !isStore(trace.kind[event])) event--;
  let index = run.last;
  while (index > 0 && run.spanOf(index).start > event) index--;
  return Math.max(0, index - 1);
}

/** The plan that also loses all after its first loss. Undefined if it does so already. */
export function rollBack({ point, kept }: Plan): Plan | undefined {
  const lost = point.stores.find((store) => point.fate(kept, store) !== 'kept');
  return lost && kept.subarray(lost.first).some(Boolean)
    ? { point, kept: kept.slice().fill(0, lost.first) }
    : undefined;
}

/** What a plan makes of the stores that a killed process left in flight, with nothing later. Undefined if it keeps them all. */
export function inheritedLosses(model: Model, plan: Plan): Plan | undefined {
  const { inherited } = model.trace;
  if (inherited === 0) return undefined;
  const point = model.pointAt(inherited);
  const kept = point.keptAsIn(plan);
  return kept.every((parts) => parts === WHOLE) ? undefined : { point, kept };
}

/**
 * Whether the calls after a recovery have promised that what the recovery showed will last. A call has if it wrote, returned
 * as durable, and was. One that left its own stores in flight is at fault for that alone.
 */
export function hasBuiltOnRecovery(run: WorkloadRun, model: Model, lastDurable: number): boolean {
  const { end } = run.spanOf(lastDurable);
  const calls = run.operations
    .slice(0, lastDurable + 1)
    .flatMap(({ kind }, index) => (kind === 'mount' || kind === 'unmount' ? [] : run.spanOf(index)));
  const isOfCall = (event: number): boolean => calls.some((span) => span.start <= event && event < span.end);
  return (
    calls.some((span) => model.trace.hasStores(span)) && !model.pointAt(end).stores.some(({ event }) => isOfCall(event))
  );
}
