import { watchLocks } from '../../../annotations/mutex.js';
import type { Interleaver, WaitWatcher } from '../../../instrument/run/async/interleaver.js';
import { deepError } from '../../../instrument/run/script.js';
import { ROOT_PATH } from '../../../tracer/call-paths.js';
import { Random } from '../../../tracer/random.js';
import { OK, type Operation, type Session } from '../../contract/domain.js';
import type { Overlap, Schedule, Thread } from '../../contract/overlap.js';
import { framesOfPath, TargetFault } from '../guard.js';
import type { Machine } from '../machine.js';
import type { History, Point, ThreadRun } from './history.js';
import { Preemption } from './preemption.js';

export interface InterleavingOptions {
  /** For a pair with no schedule: which goes first, and what to do between the two. */
  readonly first?: Thread;
  between?(): void;
  /** The fuel after which the second counts as waiting, if it has cut in at a step. */
  readonly patience?: number;
}

/** For a look between the operations, which must not use up the random numbers of either. */
const NEITHER_THREAD = 2;
const DEADLOCKS = 'deadlocks: each waits for a lock that the other holds';

class Interleaving implements WaitWatcher {
  thread: Thread = 0;
  private readonly runs: ThreadRun[] = [];
  private readonly points = { step: [] as Point[], wait: [] as Point[] };
  private cutAt: History['cutAt'];
  private readonly settledAt: number[] = [];
  private readonly isAsync = [false, false];
  private readonly randoms: Random[];
  private readonly preemption = new Preemption(() => this.reach('step', () => this.machine.runtime.paths.current));
  private interleaver: Interleaver | undefined;
  /** What the second threw, which the first must not get to catch. */
  private thrown: { readonly error: unknown } | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly session: Session<Operation>,
    private readonly overlap: Overlap,
    private readonly options: InterleavingOptions,
    time: number,
  ) {
    // A stream each, so that an operation draws the same numbers in every order.
    this.randoms = [0, 1, NEITHER_THREAD].map((thread) => new Random(machine.setup.seed + time, thread));
  }

  /** Within a call of the machine's. */
  run(): void {
    const { machine, preemption, options } = this;
    const { runtime, device } = machine;
    const first = options.first ?? 0;
    if (machine.setup.program.mayWait) this.interleaver = runtime.time.interleave(this, this.overlap.schedule?.seed);
    // Async operations interleave only where they wait.
    const takesSteps = this.overlap.schedule?.kind !== 'wait';
    try {
      device.gate = takesSteps ? preemption : undefined;
      watchLocks(takesSteps ? preemption : undefined);
      this.perform(first);
      if (!this.cutAt) this.performSecondAfter(first);
    } catch (error) {
      if (!preemption.stall && !this.thrown) throw error;
    } finally {
      device.gate = undefined;
      watchLocks(undefined);
      this.interleaver?.end();
      device.trace.switchTo(0);
    }
    if (this.thrown) throw this.thrown.error;
    if (!preemption.stall) return;
    // The second was unwound, so nothing but a deadlock says anything about the target.
    runtime.fault = undefined;
    device.startCall();
  }

  get history(): History {
    const { points, cutAt, preemption } = this;
    const [first, second] = this.runs;
    const runs = first && second && !preemption.stall ? ([first, second] as const) : undefined;
    return { points, cutAt, runs, isAsync: this.overlap.schedule?.kind === 'wait', deadlock: this.deadlockPlaces };
  }

  private get deadlockPlaces(): History['deadlock'] {
    const { deadlock } = this.preemption;
    return deadlock && [deadlock.first, deadlock.second].map((place) => this.machine.runtime.framesOf(place));
  }

  switchTo(thread: number): void {
    this.machine.device.trace.switchTo(thread);
    this.machine.runtime.useRandom(this.randoms[thread]);
  }

  beforeTask(path: () => number): void {
    this.reach('wait', path);
  }

  settled(thread: number, waited: boolean): void {
    this.settledAt[thread] = this.machine.device.trace.count;
    this.isAsync[thread] ||= waited;
  }

  private performSecondAfter(first: Thread): void {
    this.machine.runtime.useRandom(this.randoms[NEITHER_THREAD]);
    const { between } = this.options;
    const [settledAt, isAsync] = [[...this.settledAt], [...this.isAsync]];
    if (between) {
      const random = this.randoms[first];
      this.randoms[first] = this.randoms[NEITHER_THREAD];
      between();
      this.randoms[first] = random;
    }
    Object.assign(this.settledAt, settledAt);
    Object.assign(this.isAsync, isAsync);
    this.perform(first === 0 ? 1 : 0);
  }

  private perform(thread: Thread): void {
    const { device, runtime, target } = this.machine;
    const operation = this.overlap.pair[thread];
    const session = this.session.forThread?.() ?? this.session;
    const [startedAt, fuel] = [device.trace.count, runtime.fuel];
    this.thread = thread;
    this.switchTo(thread);
    const outcome = session.apply(operation);
    const isAsync = this.isAsync[thread];
    this.runs[thread] = {
      outcome,
      end:
        target.domain.describeEnd?.(operation, outcome, session.result) ??
        (outcome === OK ? 'returns' : `fails with ${outcome}`),
      startedAt,
      returnedAt: isAsync ? this.settledAt[thread] : device.trace.count,
      isAsync,
      fuel: fuel - runtime.fuel,
    };
  }

  private reach(kind: Schedule['kind'], pathOf: () => number): void {
    if (this.cutAt || this.runs.length > 0) return;
    const { runtime, device, setup } = this.machine;
    const { schedule } = this.overlap;
    const path = pathOf();
    const point = this.points[kind].push({ time: device.trace.count, path });
    if (schedule?.kind !== kind || schedule.point !== point) return;
    const here = kind === 'step' ? deepError() : undefined;
    this.cutAt = () => (here ? runtime.framesOf(here) : framesOfPath(setup.program, runtime, path));
    const { current } = runtime.paths;
    runtime.paths.current = ROOT_PATH;
    try {
      if (kind === 'step') this.preemption.cutIn(() => this.performAtStep());
      else this.performAtWait(schedule);
    } finally {
      runtime.paths.current = current;
      this.thread = 0;
      this.switchTo(0);
    }
  }

  private performAtStep(): boolean {
    const { runtime } = this.machine;
    return this.keepingErrors(() => runtime.within(this.options.patience ?? runtime.fuel, () => this.perform(1)));
  }

  private performAtWait({ seed }: Schedule): void {
    if (seed === undefined) this.interleaver?.favour(1);
    this.keepingErrors(() => this.perform(1));
    this.interleaver?.favour(undefined);
  }

  private keepingErrors<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      if (!this.preemption.stall) this.thrown = { error };
      throw error;
    }
  }
}

/** Runs two operations by their schedule, as one call into the target. */
export function interleave(
  machine: Machine,
  session: Session<Operation>,
  overlap: Overlap,
  time: number,
  options: InterleavingOptions = {},
): { readonly history: History; readonly fault?: TargetFault } {
  const interleaving = new Interleaving(machine, session, overlap, options, time);
  try {
    machine.call(time, () => interleaving.run());
  } catch (error) {
    if (!(error instanceof TargetFault)) throw error;
    return { history: interleaving.history, fault: error };
  }
  const { history } = interleaving;
  const { deadlock } = history;
  return { history, fault: deadlock && new TargetFault('stuck', DEADLOCKS, () => deadlock[0]) };
}
