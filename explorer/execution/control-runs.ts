// Runs with no crash, which show how a recovered system should behave.
import {
  type Approach,
  type Controls,
  type Course,
  type Domain,
  type Guarantee,
  type Mismatch,
  OK,
  type Operation,
  UNSUPPORTED,
  type Workload,
} from '../contract/domain.js';
import { overlapIn } from '../contract/overlap.js';
import type { AnalysedTrace } from '../plans/analysed-trace.js';
import type { Failure } from './failure.js';
import { TargetFault } from './guard.js';
import { follow, REMOUNT } from './sequel-test.js';
import { WorkloadRun } from './workload-run.js';

/** What a crash in an overlap may leave done, by thread. */
const ORDERS = [[0], [1], [0, 1], [1, 0]];
const UNKNOWN: Course = { outcomes: [], results: [], states: [] };

function findDeclined(
  domain: Domain,
  sequel: Workload,
  { outcomes }: Course,
  controls: Controls,
): Mismatch | undefined {
  const declined = sequel.operations.find((_, index) => {
    if (outcomes[index] !== UNSUPPORTED) return false;
    const others = controls('remounted').map((control) => control.outcomes[index]);
    return others.includes(OK) && !others.includes(UNSUPPORTED);
  });
  if (!declined) return undefined;
  const message = `${domain.describe(declined)} is declined, though without a crash it succeeds`;
  return { aspect: `declined ${declined.kind}`, message, expected: 'success', found: 'EOPNOTSUPP' };
}

/** Runs the start of a traced workload again, and goes on from there. */
export class ControlRuns {
  private readonly courses = new Map<string, Course>();

  constructor(
    private readonly traced: WorkloadRun,
    private readonly analysed: AnalysedTrace,
  ) {}

  /** Hands over a run up to an operation and through a clean remount. Undefined if the target faults. */
  remounted<Result>(index: number, use: (run: WorkloadRun) => Result): Result | undefined {
    return this.running(this.leadUp(index, 'remounted'), (run) => (run.finish().failure ? undefined : use(run)));
  }

  /** For the overlap at `index`: the index before it, and one from it on for each of its orders. */
  ordersOf(index: number): number[] {
    return [index - 1, ...ORDERS.map((_, offset) => index + offset)];
  }

  /** Makes the runs that `compare` may want at a time when the device cannot be put back at its base. */
  prepare(sequel: Workload, indexes: readonly number[]): void {
    for (const approach of ['live', 'later'] as const) {
      for (const index of indexes) this.courseOf(sequel, index, approach, true);
    }
  }

  /** `indexes` are the operations after which the live state may be the one that the crash left. */
  compare(
    sequel: Workload,
    lived: Course,
    indexes: readonly number[],
    guarantee: Guarantee,
    mayRun: boolean,
  ): Failure | undefined {
    const { domain } = this.traced.machine.target;
    const controls: Controls = (approach) => indexes.map((index) => this.courseOf(sequel, index, approach, mayRun));
    const mismatch = domain.compareSequel
      ? domain.compareSequel(sequel, lived, controls, guarantee)
      : findDeclined(domain, sequel, lived, mayRun ? controls : () => []);
    return mismatch && { check: 'write', ...mismatch, message: `after recovery, ${mismatch.message}` };
  }

  private courseOf(sequel: Workload, index: number, approach: Approach, mayRun: boolean): Course {
    const { machine, workload } = this.traced;
    const key = `${index} ${approach} ${machine.target.domain.print(sequel)}`;
    const known = this.courses.get(key);
    if (known || !mayRun) return known ?? UNKNOWN;
    const before = this.leadUp(index, approach);
    const operations = [...before, ...sequel.operations];
    const crashes = approach === 'later' ? 1 : 0;
    const run = (): Course => {
      const course = { outcomes: [], results: [], states: [] };
      machine.afterCrashes(crashes, () =>
        this.running(operations, (live) => follow(live, before.length, operations.length, course)),
      );
      return course;
    };
    const { domain } = machine.target;
    const inputs = (): string =>
      `course ${machine.crashesInAll(crashes)} ${before.length} ${domain.print({ ...workload, operations })}`;
    const course = domain.compareSequel ? machine.memo.recallState(inputs, run, () => true) : run();
    this.courses.set(key, course);
    return course;
  }

  private leadUp(index: number, approach: Approach): Operation[] {
    const { workload } = this.traced;
    const overlap = overlapIn(workload);
    const order = overlap && ORDERS[index - workload.operations.length];
    if (overlap && order) {
      const done = [...workload.operations.slice(0, -1), ...order.map((thread) => overlap.pair[thread])];
      return [...done.map((one) => ({ ...one, mayFail: true })), ...(approach === 'remounted' ? REMOUNT : [])];
    }
    let length = index;
    // What an operation did without storing anything, such as opening a transaction, rightly ends with a crash.
    if (approach !== 'remounted') while (length > 0 && !this.stores(length)) length--;
    const before = this.traced.workload.operations.slice(0, length).map((one) => ({ ...one, mayFail: true }));
    if (before.at(-1)?.kind === 'unmount') return [...before, ...REMOUNT.slice(1)];
    return approach === 'remounted' ? [...before, ...REMOUNT] : before;
  }

  private stores(index: number): boolean {
    const { start, end } = this.traced.spanOf(index);
    return this.analysed.facts.storesBetween(start, end).length > 0;
  }

  private running<Result>(operations: readonly Operation[], use: (run: WorkloadRun) => Result): Result | undefined {
    const { machine, workload } = this.traced;
    this.analysed.timeline.seek(this.analysed.trace.inherited);
    return machine.undoing(1, () => {
      machine.device.mute?.();
      try {
        return use(new WorkloadRun(machine, { ...workload, operations }));
      } catch (error) {
        if (error instanceof TargetFault) return undefined;
        throw error;
      }
    });
  }
}
