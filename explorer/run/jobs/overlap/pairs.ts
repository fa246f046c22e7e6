// Which operations are run at the same time as a given one.
import { isDeepStrictEqual } from 'node:util';
import { isStore } from '../../../../tracer/events.js';
import type { Span } from '../../../../tracer/trace.js';
import { type Operation, UNSUPPORTED, type Workload } from '../../../contract/domain.js';
import { canOverlap, endingIn, overlapOf } from '../../../contract/overlap.js';
import { observeLiveStates } from '../../../execution/live-states.js';
import type { LoadedTarget } from '../../../execution/loaded-target.js';
import { type LiveOrder, liveOrders } from '../../../execution/overlap/orders.js';
import { WorkloadRun } from '../../../execution/workload-run.js';
import { eventsBetween, pathSetOf } from './survey.js';

/** Of those that touch other lines or files and commute. They can still meet in an allocator or a log. */
const MAX_STRANGERS = 3;

interface Relation {
  /** The same for partners that go the same way, meet the same stores and have the same effects. */
  readonly key: string;
  /** Whether they touch the same lines or files, or give other results in the other order. */
  readonly conflicts: boolean;
}

function sharedStores(run: WorkloadRun, first: Span, second: Span): number[] {
  const model = run.machine.level(1).analyse();
  const storesOf = ({ start, end }: Span): number[] =>
    eventsBetween(start, end).filter((event) => isStore(model.trace.kind[event]));
  const others = storesOf(second);
  return storesOf(first).filter((store) => others.some((other) => model.meets(store, other)));
}

/** Which of the two change the state, in each order. A partner that only repeats the first has nothing of its own to lose. */
function effectsIn(orders: readonly LiveOrder[]): boolean[] {
  return orders.flatMap((order) => {
    const { index, stateAfter } = order.contextOf(2, 2);
    return [index - 1, index].map((after) => !isDeepStrictEqual(stateAfter(after - 1), stateAfter(after)));
  });
}

/** `workload` ends in the overlap. Undefined if the target lacks the partner. */
function relationOf(
  loaded: LoadedTarget,
  workload: Workload,
  pair: readonly [Operation, Operation],
): Relation | undefined {
  const machine = loaded.machineFor(workload);
  const orders = liveOrders(machine, workload, overlapOf(pair));
  // The exploration reports what went wrong.
  if (orders.length === 0) return { key: 'fails', conflicts: true };
  if (orders[0].runs[1].outcome === UNSUPPORTED) return undefined;
  const commutes = orders[0].ends.every((end, thread) => end === orders[1].ends[thread]);
  return machine.undoing(1, () => {
    const run = new WorkloadRun(machine, workload).finish();
    const [first, second] = (run.history?.runs ?? []).map(({ startedAt, returnedAt }) => ({
      start: startedAt,
      end: returnedAt,
    }));
    if (!first) return { key: 'fails', conflicts: true };
    const shared = sharedStores(run, first, second);
    const outcomes = orders.flatMap(({ runs }) => runs.map(({ outcome }) => outcome));
    const paths = [pathSetOf(run, eventsBetween(second.start, second.end)), pathSetOf(run, shared)];
    return {
      key: `${pair[1].kind} ${outcomes} ${paths} ${commutes} ${effectsIn(orders)}`,
      conflicts: shared.length > 0 || !commutes,
    };
  });
}

/** Workloads that end in an overlap of operation `index` with another, those that conflict first. */
export function pairsAt(loaded: LoadedTarget, workload: Workload, index: number, isThorough: boolean): Workload[] {
  const { domain, capabilities } = loaded;
  const { isForOverlaps: _, ...plain } = workload;
  const upTo = { ...plain, operations: workload.operations.slice(0, index) };
  const operation = workload.operations[index - 1];
  const before = observeLiveStates(loaded.machineFor(workload), upTo, [index - 1]).states.get(index - 1);
  if (before === undefined) return [];
  const candidates = [workload.operations[index], ...(domain.partners?.(operation, before, capabilities) ?? [])];
  const distinct = new Map(
    candidates.filter(canOverlap).map((one) => [domain.print(endingIn(upTo, operation, one)), one]),
  );
  const keys = new Set<string>();
  const [conflicting, strangers]: Workload[][] = [[], []];
  for (const candidate of distinct.values()) {
    // On a device that fills up, a partner may be refused.
    const partner = workload.smallDevice ? { ...candidate, mayFail: true } : candidate;
    const pair = [operation, partner] as const;
    const overlapping = endingIn(upTo, overlapOf(pair));
    const relation = relationOf(loaded, overlapping, pair);
    if (!relation || (keys.has(relation.key) && !isThorough)) continue;
    keys.add(relation.key);
    if (!relation.conflicts && !isThorough) strangers.push(overlapping);
    else conflicting.push(overlapping, endingIn(upTo, overlapOf([partner, operation])));
  }
  return [...conflicting, ...strangers.slice(0, MAX_STRANGERS)];
}
