// Life after recovery: a recovered system goes on with a few operations, and is then remounted cleanly.
import { OK, type Operation, type Outcome, UNSUPPORTED, type Workload } from '../contract/domain.js';
import type { Failure } from './failure.js';
import { TargetFault } from './guard.js';
import type { Machine } from './machine.js';
import { faultFailure, orFailure } from './recover.js';
import { type LiveFailure, WorkloadRun } from './workload-run.js';

export const REMOUNT: readonly Operation[] = [{ kind: 'unmount' }, { kind: 'mount' }];

function failureOf({ machine, operations }: WorkloadRun, { index, cause }: LiveFailure, remounts: boolean): Failure {
  const when = remounts ? 'after recovery, more operations and a clean unmount' : 'after recovery';
  if (!(cause instanceof TargetFault)) return { check: 'write', ...cause, message: `${when}, ${cause.message}` };
  const operation = operations[index];
  return faultFailure(
    cause,
    `${when}, ${operation.kind === 'mount' ? 'mount' : machine.target.domain.describe(operation)}`,
  );
}

function liveOn(run: WorkloadRun, length: number): Failure | undefined {
  while (run.last < length && run.step());
  if (run.failure) return failureOf(run, run.failure, false);
  if (run.stopped) return undefined;
  const used = run.observe();
  const cause = run.reference?.compare(used);
  if (cause) return failureOf(run, { index: length, cause }, false);
  const { failure } = run.finish();
  if (failure) return failureOf(run, failure, failure.index > length + 1);
  const verdict = run.machine.target.domain.judge(
    run.observe(),
    run.contextOf(length + 1, true, () => used),
  );
  if (typeof verdict !== 'object') return undefined;
  return {
    check: 'write',
    ...verdict,
    message: `after recovery, more operations and a clean remount, ${verdict.message}`,
  };
}

/** Runs a sequel on the image in memory, to which `crashes` crashes led, and leaves memory as it found it. */
export function testSequel(
  machine: Machine,
  sequel: Workload,
  crashes: number,
): { readonly failure: Failure | undefined; readonly outcomes: readonly Outcome[] } {
  const workload = { ...sequel, operations: [...sequel.operations, ...REMOUNT] };
  return machine.afterCrashes(crashes, () =>
    machine.undoing(0, () => {
      const run = new WorkloadRun(machine, workload, machine.target.domain.referenceModel(workload));
      const failure = orFailure('reading the system after recovery and more operations', () =>
        liveOn(run, sequel.operations.length),
      );
      return { failure, outcomes: run.outcomes.slice(1) };
    }),
  );
}

/** `controls` are the outcomes of the same operations from each state that the crash could have left. */
export function findDeclined(
  { target }: Machine,
  sequel: Workload,
  outcomes: readonly Outcome[],
  controls: readonly (readonly Outcome[])[],
): Failure | undefined {
  const declined = sequel.operations.find((_, index) => {
    const others = controls.map((control) => control[index]);
    return outcomes[index] === UNSUPPORTED && others.includes(OK) && !others.includes(UNSUPPORTED);
  });
  if (!declined) return undefined;
  const message = `after recovery, ${target.domain.describe(declined)} is declined, though without a crash it succeeds`;
  return { check: 'write', aspect: `declined ${declined.kind}`, message, expected: 'success', found: 'EOPNOTSUPP' };
}
