// What sets apart the crashes of a medium that writes back when it likes.
import { type Plan, WHOLE } from '../../tracer/crash-point.js';
import { isStore } from '../../tracer/events.js';
import type { Model } from '../../tracer/model.js';
import { type Failure, familyOf } from './failure.js';
import type { Context, WorkloadRun } from './workload-run.js';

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
function rollBack({ point, kept }: Plan): Plan | undefined {
  const lost = point.stores.find((store) => point.fate(kept, store) !== 'kept');
  return lost && kept.subarray(lost.first).some(Boolean)
    ? { point, kept: kept.slice().fill(0, lost.first) }
    : undefined;
}

/** What a plan makes of the stores that a killed process left in flight, with nothing later. Undefined if it keeps them all. */
function inheritedLosses(model: Model, plan: Plan): Plan | undefined {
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
function hasBuiltOnRecovery(run: WorkloadRun, model: Model, lastDurable: number): boolean {
  const { end } = run.spanOf(lastDurable);
  const calls = run.operations
    .slice(0, lastDurable + 1)
    .flatMap(({ kind }, index) => (kind === 'mount' || kind === 'unmount' ? [] : run.spanOf(index)));
  const isOfCall = (event: number): boolean => calls.some((span) => span.start <= event && event < span.end);
  return (
    calls.some((span) => model.trace.hasStores(span)) && !model.pointAt(end).stores.some(({ event }) => isOfCall(event))
  );
}

/** A crash whose image has failed. */
export interface FailedCrash {
  readonly run: WorkloadRun;
  readonly model: Model;
  readonly isRecovery: boolean;
  readonly plan: Plan;
  readonly context: Context;
  /** Mounts and judges another image of the same trace. */
  look(plan: Plan): Failure | undefined;
}

function isMerelyUndone(state: unknown, { run, model, plan, context, look }: FailedCrash): boolean {
  const { domain } = run.machine.target;
  if (context.overlap) {
    const unreturned = { ...context, overlap: { ...context.overlap, ends: [undefined, undefined] as const } };
    if (typeof domain.judge(state, unreturned) !== 'object') return true;
  }
  let lastDurable = earliestUndoneTo(run, model, plan);
  while (lastDurable < context.lastDurable && context.stateAfter(lastDurable) === undefined) lastDurable++;
  if (lastDurable >= context.lastDurable) return false;
  const lenient = { ...context, lastDurable };
  if (!(domain.isMerelyUndone?.(state, lenient) ?? typeof domain.judge(state, lenient) !== 'object')) return false;
  // If the state is sound once all from the first loss on is lost, then it is what the plan keeps that does harm.
  const rolledBack = rollBack(plan);
  return !rolledBack || look(rolledBack) !== undefined;
}

/** Tells what is merely undone from damage, and excuses what a second crash takes of a killed call's changes. */
export function qualify(failure: Failure, state: unknown, crash: FailedCrash): Failure | undefined {
  const { run, model, plan, context } = crash;
  const undone: Failure = { ...failure, check: 'durability', isUndone: true };
  const isWrongState = familyOf(failure.check) === 'stat';
  const isSequel = run.workload.after !== undefined;
  const inherited = inheritedLosses(model, plan);
  if (inherited) {
    // The first crash could have done that alone.
    const alone = crash.look(inherited);
    if (alone && (!isSequel || familyOf(alone.check) !== 'stat')) return undefined;
    if (isWrongState && isSequel) return hasBuiltOnRecovery(run, model, context.lastDurable) ? undone : undefined;
  }
  if (!isWrongState) return failure;
  return !crash.isRecovery && isMerelyUndone(state, crash) ? undone : { ...failure, check: 'stat' };
}
