import { OK } from '../contract/domain.js';
import { withoutFault } from '../domains/faults.js';
import { observeLiveStates } from './live-states.js';
import { WorkloadRun } from './workload-run.js';

/** The failed calls of a run beyond this many count as undone. */
const MAX_DOUBTFUL = 4;

/** The calls that did not report success, from the one with the fault on. That one may do so by what it returns. */
function failedIn(run: WorkloadRun, faultIndex: number): number[] {
  const { machine, workload, operations, outcomes } = run;
  const operation = operations[faultIndex];
  const plain = machine.undoing(1, () =>
    new WorkloadRun(machine, {
      ...workload,
      operations: withoutFault(workload.operations.slice(0, faultIndex)),
    }).finish(),
  );
  const endOf = (result: unknown): string | undefined => machine.target.domain.describeEnd?.(operation, OK, result);
  const isOther = (): boolean => plain.outcomes[faultIndex] === OK && endOf(plain.result) !== endOf(run.resultOfFault);
  return [...outcomes.keys()].filter(
    (index) => index >= faultIndex && (outcomes[index] !== OK || (index === faultIndex && isOther())),
  );
}

/**
 * The live states that a run with a fault is held to. A call that reported success must have done what it does with no fault.
 * One that failed may have been done or not, so there is a set of states for each choice of those that were not.
 */
export function faultWorlds(run: WorkloadRun, faultIndex: number, wanted: readonly number[]): Map<number, unknown>[] {
  const { machine, workload } = run;
  const failed = failedIn(run, faultIndex);
  return Array.from({ length: 2 ** Math.min(failed.length, MAX_DOUBTFUL) }, (_, done) => {
    const undone = failed.filter((__, position) => position >= MAX_DOUBTFUL || (done & (1 << position)) === 0);
    const operations = withoutFault(workload.operations).filter((__, position) => !undone.includes(position + 1));
    const shifted = (index: number): number => index - undone.filter((other) => other <= index).length;
    const { states } = observeLiveStates(machine, { ...workload, operations }, wanted.map(shifted));
    return new Map(
      wanted.flatMap((index) => (states.has(shifted(index)) ? [[index, states.get(shifted(index))]] : [])),
    );
  });
}
