import type { Workload } from '../contract/domain.js';
import { TargetFault } from './guard.js';
import type { Machine } from './machine.js';
import { type LiveFailure, WorkloadRun } from './workload-run.js';

export interface LiveStates {
  /** By operation index. It lacks those after a fault. */
  readonly states: ReadonlyMap<number, unknown>;
  /** The operations after which the reference model rejects the state. */
  readonly wrong: ReadonlySet<number>;
  /** The first thing that went wrong, which may be a state that the reference model rejects. */
  readonly failure: LiveFailure | undefined;
}

export function indexesFrom(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
}

/**
 * The states after some operations, from a run of their own, since looking can trigger rebuilds and repairs that the
 * traced run must not have. The device must be at its base, and is left so. Level 0 is not touched.
 */
export function observeLiveStates(machine: Machine, workload: Workload, indexes: Iterable<number>): LiveStates {
  const wanted = new Set(indexes);
  const last = [...wanted].reduce((a, b) => Math.max(a, b), -1);
  const states = new Map<number, unknown>();
  const wrong = new Set<number>();
  let failure: LiveFailure | undefined;
  machine.record(1);
  machine.device.mute?.();
  const run = new WorkloadRun(machine, workload, machine.target.domain.referenceModel(workload));
  try {
    while (run.last < last && run.step()) {
      const index = run.last;
      // An unmounted system shows what it last showed.
      if (!run.system) states.set(index, states.get(index - 1));
      else if (wanted.has(index) || run.operations[index + 1]?.kind === 'unmount') {
        states.set(index, run.observe());
        const cause = run.failure ? undefined : run.reference?.compare(states.get(index));
        if (cause) wrong.add(index);
        if (cause) failure ??= { index, cause };
      }
    }
  } catch (error) {
    if (!(error instanceof TargetFault)) throw error;
    failure ??= { index: run.last, cause: error, whileLooking: true };
  } finally {
    machine.rewind(machine.timelineOf(1));
  }
  return { states, wrong, failure: failure ?? run.failure };
}
