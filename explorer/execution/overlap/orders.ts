// The live runs that an overlap is judged by: one operation after the other, in both orders.

import { operationTime } from '../../contract/clock.js';
import { OK, type OverlapMoment, type SerialOrder, type Workload } from '../../contract/domain.js';
import { type Overlap, overlapOf, type Thread } from '../../contract/overlap.js';
import { TargetFault } from '../guard.js';
import type { Machine } from '../machine.js';
import { WorkloadRun } from '../workload-run.js';
import type { History, ThreadRun } from './history.js';
import { interleave } from './interleaving.js';

export interface LiveOrder extends SerialOrder {
  readonly history: History;
  readonly runs: readonly [ThreadRun, ThreadRun];
}

function runOrder(machine: Machine, workload: Workload, { pair }: Overlap, first: Thread): LiveOrder | undefined {
  const { domain } = machine.target;
  const run = new WorkloadRun(machine, workload);
  const base = workload.operations.length - 1;
  // It is not known yet which operations will count as durable, but none before the last that must.
  const from = run.operations.findLastIndex((one, at) => at <= base && machine.target.guaranteeOf(one).durable);
  const states = new Map<number, unknown>();
  while (run.last < base && run.step()) {
    const isWanted = run.last >= from - 1 || run.lastDurable(run.last) < run.last;
    if (isWanted) states.set(run.last, run.system ? run.observe() : states.get(run.last - 1));
  }
  const { system, session } = run;
  if (run.last < base || run.stopped || !system || !session) return undefined;
  const time = operationTime(base + 1);
  const look = (index: number): void => void states.set(index, domain.observe(system, workload));
  const { history, fault } = interleave(machine, session, overlapOf(pair), time, {
    first,
    between: () => look(base + 1),
  });
  const { runs } = history;
  if (fault || !runs) return undefined;
  machine.call(time, () => look(base + 2));

  const threads = [first, first === 0 ? 1 : 0] as const;
  const operations = [...run.operations.slice(0, -1), ...threads.map((thread) => pair[thread])];
  const outcomes = [...run.outcomes, ...threads.map((thread) => runs[thread].outcome)];
  const durables = [run.lastDurable(base)];
  for (const index of [base + 1, base + 2]) {
    const previous = durables[durables.length - 1];
    const isDone = outcomes[index] === OK || previous === index - 1;
    durables.push(isDone && machine.target.guaranteeOf(operations[index]).durable ? index : previous);
  }
  return {
    history,
    runs,
    threads,
    ends: [runs[0].end, runs[1].end],
    contextOf: (done, position) => ({
      operations,
      outcomes,
      index: base + position,
      returned: done === position,
      guarantee: machine.target.guaranteeOf(operations[base + position]),
      lastDurable: durables[done],
      stateAfter: (index) => states.get(index) ?? states.get(base),
    }),
  };
}

const known = new WeakMap<Overlap['pair'], { readonly before: unknown; readonly orders: readonly LiveOrder[] }>();

/**
 * Thread 0's first, then the other. None if the target goes wrong in either, or the workload ends before its overlap.
 * The device must be at its base, and is left so.
 */
export function liveOrders(machine: Machine, workload: Workload, overlap: Overlap): readonly LiveOrder[] {
  // All the schedules of a pair share its orders.
  const before = workload.operations.length;
  const entry = known.get(overlap.pair);
  if (entry?.before === before) return entry.orders;
  let orders: LiveOrder[] = [];
  try {
    orders = ([0, 1] as const).flatMap(
      (first) => machine.undoing(1, () => runOrder(machine, workload, overlap, first)) ?? [],
    );
  } catch (error) {
    if (!(error instanceof TargetFault)) throw error;
  }
  if (orders.length < 2) orders = [];
  known.set(overlap.pair, { before, orders });
  return orders;
}

/** What had happened in an overlap before event `time`. */
export function momentOf({ runs, cutAt }: History, orders: readonly SerialOrder[], time: number): OverlapMoment {
  const [first, second] = [0, 1].map((thread) =>
    runs && runs[thread].returnedAt <= time ? runs[thread].end : undefined,
  );
  return { orders: cutAt ? orders : orders.slice(0, 1), ends: [first, second] };
}

/** The same once both have returned and with no crash, where even what is not durable must be there. */
export function liveMomentOf(history: History, orders: readonly SerialOrder[]): OverlapMoment {
  const settled = orders.map((order) => {
    const context = order.contextOf(2, 2);
    return { ...order, contextOf: () => ({ ...context, lastDurable: context.index }) };
  });
  return momentOf(history, settled, Number.POSITIVE_INFINITY);
}
