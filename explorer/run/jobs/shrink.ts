import { isInputError } from '../../../annotations/input-error.js';
import type { Operation } from '../../contract/domain.js';
import { overlapIn } from '../../contract/overlap.js';
import type { LoadedTarget } from '../../execution/loaded-target.js';
import { type RawFinding, recoveryDepthOf } from '../../findings/raw-finding.js';
import { examine } from './examine.js';

/** Each attempt runs the workload and explores one operation. Counted in operations run, so that it is repeatable. */
const BUDGET = 20_000;
const COST_OF_EXPLORING = 100;
const COST_OF_SCHEDULES = 5;

/** Removes ever smaller runs of operations, and then parts of them, for as long as the same finding shows in the last one. */
export function shrink(loaded: LoadedTarget, finding: RawFinding): RawFinding {
  const { reproduction } = finding;
  if (!reproduction) return finding;
  const workload = loaded.workloadOf({ name: reproduction.workloadName, text: reproduction.workload });
  const followed = finding.check === 'leak' ? 'leak' : reproduction.sequel ? 'sequel' : 'recovery';
  let budget = BUDGET;
  const attempt = (operations: readonly Operation[]): RawFinding | undefined => {
    if (overlapIn(workload) && !overlapIn({ operations })) return undefined;
    budget -= (operations.length + COST_OF_EXPLORING) * (overlapIn(workload) ? COST_OF_SCHEDULES : 1);
    if (!isMountedInTurn(operations)) return undefined;
    try {
      const findings = examine(
        loaded,
        { ...workload, operations },
        operations.length,
        recoveryDepthOf(finding),
        followed,
      );
      return findings.find(
        (other) =>
          other.id === finding.id &&
          other.check === finding.check &&
          (other.models?.length ?? 0) >= (finding.models?.length ?? 0),
      );
    } catch (error) {
      // A shorter workload may run into a limit that the original did not. The device is then in no known state.
      if (!isInputError(error)) throw error;
      loaded.machineFor(workload).restoreBase();
      return undefined;
    }
  };

  let operations = workload.operations.slice(0, reproduction.operationIndex);
  let best = attempt(operations);
  if (!best) return finding;
  for (let size = Math.ceil(operations.length / 2); size >= 1 && budget > 0; ) {
    const before = operations.length;
    for (let start = operations.length - size; start > -size && budget > 0; start -= size > 2 ? size : 1) {
      const candidate = operations.toSpliced(Math.max(start, 0), size + Math.min(start, 0));
      const result: RawFinding | undefined = candidate.length < operations.length ? attempt(candidate) : undefined;
      if (!result) continue;
      operations = candidate;
      best = result;
    }
    // Pairs and single operations are tried until none can go, since removing one can free another.
    size = size === 1 && operations.length < before ? 2 : size === 3 ? 2 : size >>> 1;
  }
  for (let index = operations.length - 1; index >= 0; index--) {
    for (const simpler of loaded.domain.simplerThan?.(operations[index]) ?? []) {
      const result: RawFinding | undefined = budget > 0 ? attempt(operations.with(index, simpler)) : undefined;
      if (!result) continue;
      // What is left of this operation is tried again.
      operations = operations.with(index++, simpler);
      best = result;
      break;
    }
  }
  const { count, statesUntilFound } = finding;
  return { ...best, invariant: best.invariant ?? finding.invariant, count, statesUntilFound };
}

function isMountedInTurn(operations: readonly Operation[]): boolean {
  return operations.every(({ kind }, index) => (kind === 'mount') === (operations[index - 1]?.kind === 'unmount'));
}
