// Life after recovery: a recovered system goes on with a few operations, and is then remounted cleanly.

import { Hash53 } from '../../tracer/hash.js';
import { recoveryTime } from '../contract/clock.js';
import { type Course, type Domain, OK, type Operation, type Workload } from '../contract/domain.js';
import type { MountedSystem } from '../contract/target.js';
import type { Failure } from './failure.js';
import { TargetFault } from './guard.js';
import type { Machine } from './machine.js';
import { faultFailure, orFailure } from './recover.js';
import type { Visit } from './visit.js';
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

/** A course that is filled in as it is run, so that what came before a fault is kept. */
export type OpenCourse = { readonly [Part in keyof Course]: Course[Part][number][] };

/** Runs up to operation `from`, and notes how those after it go, up to operation `to`. */
export function follow(run: WorkloadRun, from: number, to: number, course: OpenCourse): void {
  const looks = run.machine.target.domain.compareSequel !== undefined;
  while (run.last < to && run.step()) {
    if (run.last > from) {
      course.outcomes.push(run.outcomes[run.last]);
      course.results.push(run.result);
    }
    if (looks && run.last >= from) course.states.push(run.observe());
  }
}

function liveOn(run: WorkloadRun, length: number, course: OpenCourse): Failure | undefined {
  follow(run, 0, length, course);
  if (run.failure) return failureOf(run, run.failure, false);
  if (run.stopped) return undefined;
  const used = run.observe();
  const cause = run.reference?.compare(used);
  if (cause) return failureOf(run, { index: length, cause }, false);
  const { failure } = run.finish();
  if (failure) return failureOf(run, failure, failure.index > length + 1);
  return compareRemounted(run.machine, used, run.observe());
}

function compareRemounted({ target }: Machine, used: unknown, remounted: unknown): Failure | undefined {
  const [unmount, mount] = REMOUNT;
  const crash = { operations: [mount, unmount], outcomes: [OK, OK], index: 1, returned: true, lastDurable: 1 };
  const verdict = target.domain.judge(remounted, {
    ...crash,
    guarantee: target.guaranteeOf(unmount),
    stateAfter: () => used,
  });
  if (typeof verdict !== 'object') return undefined;
  return {
    check: 'write',
    ...verdict,
    message: `after recovery, more operations and a clean remount, ${verdict.message}`,
  };
}

/** The `write` check is longer than a sequel, and may wrap a ring or fill a log, so a clean remount follows it too. */
export function remountUsed(
  machine: Machine,
  system: MountedSystem,
  workload: Workload,
  crashes: number,
): Failure | undefined {
  const { domain } = machine.target;
  const now = recoveryTime(crashes) + 1;
  return orFailure('remounting the recovered system once it has been used', () => {
    const used = machine.call(now, () => domain.observe(system, workload));
    if (machine.call(now, () => domain.session(system).apply(REMOUNT[0])) !== OK) return undefined;
    const remounted = machine.mount(now + 1);
    return compareRemounted(
      machine,
      used,
      machine.call(now + 1, () => domain.observe(remounted, workload)),
    );
  });
}

interface Lived {
  readonly failure: Failure | undefined;
  readonly course: Course;
}

const digests = new WeakMap<Workload, number>();

function digestOf(domain: Domain, sequel: Workload): number {
  let digest = digests.get(sequel);
  if (digest === undefined) {
    const hash = new Hash53().reset();
    hash.addText(`${domain.outlookOf?.(sequel)} `);
    hash.addText(domain.compareSequel ? domain.print(sequel) : JSON.stringify(sequel.operations));
    digest = hash.value;
    digests.set(sequel, digest);
  }
  return digest;
}

function hasPassed({ failure }: Lived): boolean {
  return !failure;
}

/** Runs a sequel on the image in memory, to which `crashes` crashes led, and leaves memory as it found it. */
export function testSequel(machine: Machine, sequel: Workload, crashes: number, visit: Visit): Lived {
  const { domain } = machine.target;
  const { memo, byReads } = machine;
  const inputs = (): string => `sequel ${machine.crashesInAll(crashes)} ${digestOf(domain, sequel)}`;
  const live = (): Lived => {
    const workload = { ...sequel, operations: [...sequel.operations, ...REMOUNT] };
    machine.device.mute?.();
    const run = new WorkloadRun(machine, workload, domain.referenceModel(workload));
    const goOn = (): Lived => {
      const course = { outcomes: [], results: [], states: [] };
      const failure = orFailure('reading the system after recovery and more operations', () =>
        liveOn(run, sequel.operations.length, course),
      );
      return { failure, course };
    };
    if (!visit.recoveredAs || domain.compareSequel || !machine.setup.program.showsReads) return goOn();
    if (run.step() && run.system) machine.follow(run.system);
    return byReads.recall(() => `${inputs()} ${visit.stateNumber}`, goOn, hasPassed);
  };
  const onImage = (): Lived => machine.afterCrashes(crashes, () => machine.undoing(0, live));
  const recall = domain.compareSequel ? 'recallState' : 'recall';
  return memo.about(visit.recoveredAs, () => memo[recall](inputs, onImage, hasPassed));
}
