import { InputError } from '../../annotations/input-error.js';
import type { Plan } from '../../tracer/crash-point.js';
import type { Span } from '../../tracer/trace.js';
import type { Capabilities, Course, Workload } from '../contract/domain.js';
import { overlapIn } from '../contract/overlap.js';
import type { CrashState } from '../contract/report.js';
import { withoutFault } from '../domains/faults.js';
import { AnalysedTrace } from '../plans/analysed-trace.js';
import { planOf } from '../plans/crash-state.js';
import { ControlRuns } from './control-runs.js';
import { detached, type Failure } from './failure.js';
import { faultWorlds } from './fault-worlds.js';
import { type ImageTest, judgeIn, testImage, type Verdict } from './image-test.js';
import { indexesFrom, type LiveStates, observeLiveStates } from './live-states.js';
import type { LoadedTarget } from './loaded-target.js';
import type { Machine } from './machine.js';
import { type LiveOrder, liveOrders, momentOf } from './overlap/orders.js';
import { recover, stateFailure } from './recover.js';
import { testSequel } from './sequel-test.js';
import type { Visit } from './visit.js';
import { type Context, WorkloadRun } from './workload-run.js';
import { earliestUndoneTo, qualify } from './write-back.js';

/** A stretch of a trace in which crashes are planned: an operation, or the recovery from `crashes` crashes in one. */
export interface Episode {
  readonly analysed: AnalysedTrace;
  readonly span: Span;
  readonly operationIndex: number;
  readonly crashes: number;
  /** For a recovery, whether the operation had returned, which then holds for every crash in it. */
  readonly returned?: boolean;
  /** For a recovery, when the first crash came. */
  readonly crashedAt?: number;
  /** Whether it is the format, or the recovery from a crash in that. */
  readonly inFormat?: boolean;
}

export type TestHooks = Omit<ImageTest, 'crashes' | 'workload' | 'context'>;

/** Past this many operations that are not durable, nothing is compared with all the states that they may leave. */
const MAX_STATES_LEFT = 8;
const MAX_SEQUELS_KEPT = 64;

export function notDeterministic(what: string): InputError {
  return new InputError(
    `the target is not deterministic: ${what}. It may read files, the environment or other state that outlives a mount`,
  );
}

/** A workload that has been traced and checked, with the live states that its crashes are compared with. */
export class TracedWorkload {
  readonly machine: Machine;
  readonly run: WorkloadRun;
  readonly live: LiveStates;
  readonly analysed: AnalysedTrace;
  readonly controls: ControlRuns;
  private readonly sequels = new Map<string, Workload>();
  private readonly capabilities: Capabilities;
  /** For a workload with a fault. The first are the live states. */
  private readonly worlds: readonly ReadonlyMap<number, unknown>[];
  /** For a workload that ends in an overlap. */
  private readonly orders: readonly LiveOrder[] | undefined;

  /**
   * Ready for crashes in the given operations. `close` puts the device back at its base. If only recoveries are to be
   * explored, the workload's own trace is not checked.
   */
  constructor(
    readonly loaded: LoadedTarget,
    readonly workload: Workload,
    operationIndexes: readonly number[],
    forRecoveriesOnly = false,
  ) {
    // Finding them takes level 0.
    this.capabilities = loaded.capabilities;
    const machine = loaded.machineFor(workload);
    this.machine = machine;
    loaded.heartbeat.setWorkload(workload.name);
    const overlap = overlapIn(workload);
    this.orders = overlap && liveOrders(machine, workload, overlap);
    // Declarations describe one thread, so no store of an overlap is trusted to them.
    const isChecked = !forRecoveriesOnly && !overlap;
    machine.record(0, isChecked);
    const run = new WorkloadRun(machine, workload, loaded.domain.referenceModel(workload)).finish();
    this.run = run;
    const timeline = machine.timelineOf(0);
    machine.rewind(timeline);
    const reached = operationIndexes.filter((index) => index <= run.last);
    const wanted = reached.flatMap((index) => indexesFrom(this.oldestStateFor(index), index));
    this.worlds = run.faultIndex === undefined ? [] : faultWorlds(run, run.faultIndex, wanted);
    const [states] = this.worlds;
    this.live = states
      ? { states, wrong: new Set(), failure: undefined }
      : observeLiveStates(machine, workload, wanted);
    this.analysed = isChecked
      ? this.analyse(0, timeline, (index) => run.lastDurable(index) === index)
      : new AnalysedTrace(machine.level(0).analyse(), timeline);
    this.controls = new ControlRuns(run, this.analysed);
  }

  /** The first live state that a crash in an operation is held against. */
  private oldestStateFor(index: number): number {
    const { run, machine } = this;
    if (!machine.target.medium.traits.writesBack) return run.lastDurable(index - 1);
    const model = machine.level(0).analyse();
    const point = model.pointAt(run.spanOf(index).start);
    return Math.min(run.lastDurable(index - 1), earliestUndoneTo(run, model, { point, kept: point.nothingKept() }));
  }

  private analyse(
    depth: number,
    timeline: AnalysedTrace['timeline'],
    isDurable: (index: number) => boolean,
  ): AnalysedTrace {
    const { loaded, machine } = this;
    const options = { mechanisms: loaded.target.mechanisms, earlierViews: machine.formatModel.trace.views, isDurable };
    return loaded.asDefinition(() =>
      machine.callDeclarations(() => new AnalysedTrace(machine.level(depth).analyse(), timeline, options)),
    );
  }

  /** False if the live run went wrong before the operation's states could be seen. */
  canCrash(operationIndex: number): boolean {
    return this.live.states.has(operationIndex);
  }

  episodeOf(operationIndex: number): Episode {
    return { analysed: this.analysed, span: this.run.spanOf(operationIndex), operationIndex, crashes: 0 };
  }

  private withImage<Result>({ analysed, inFormat }: Episode, plan: Plan, use: () => Result): Result {
    const { memo } = this.machine;
    const change = memo.knowsSubject && !inFormat ? analysed.fingerprintOf(plan) : undefined;
    return memo.within(change, () => analysed.withImage(plan, use));
  }

  /** Crashes an episode as given, crashes the recovery from that, and so on, and hands over the last recovery. */
  inRecovery<Result>(
    episode: Episode,
    crashes: readonly CrashState[],
    returned: boolean,
    use: (recovery: Episode) => Result,
  ): Result {
    if (crashes.length === 0) return use(episode);
    const { machine } = this;
    const depth = episode.crashes + 1;
    if (depth === 1 && this.loaded.domain.compareSequel) this.prepareControls(episode, returned);
    return this.withImage(episode, planOf(episode.analysed, crashes[0]), () => {
      const trace = machine.record(depth, true);
      const recovered = recover(machine, this.workload, depth);
      const timeline = machine.timelineOf(depth);
      try {
        if ('check' in recovered)
          throw notDeterministic(`a recovery in ${this.workload.name} failed only when run again`);
        const analysed = this.analyse(depth, timeline, () => false);
        const span = { start: trace.inherited, end: trace.count };
        const recovery = { crashedAt: crashes[0].time, ...episode, analysed, span, crashes: depth, returned };
        return this.inRecovery(recovery, crashes.slice(1), returned, use);
      } finally {
        machine.rewind(timeline);
      }
    });
  }

  /** Hands over the format as an episode. The workload must be empty. */
  inFormat<Result>(use: (format: Episode) => Result): Result {
    const { formatModel } = this.machine;
    const { trace } = formatModel;
    this.seekBase();
    const analysed = new AnalysedTrace(formatModel, this.machine.formatTimeline());
    try {
      return use({
        analysed,
        span: { start: 0, end: trace.count },
        operationIndex: 0,
        crashes: 0,
        returned: false,
        inFormat: true,
      });
    } finally {
      analysed.timeline.seek(trace.count);
    }
  }

  refusesBlankDevice({ analysed }: Episode): boolean {
    const { machine, workload } = this;
    const recovered = analysed.withImage(analysed.prefixPlan(0), () =>
      machine.undoing(1, () => recover(machine, workload, 1)),
    );
    return 'check' in recovered && recovered.isRefusal === true;
  }

  private sequelTo(state: unknown, index: number, text?: string): Workload {
    const { workload, loaded } = this;
    const operations =
      text === undefined
        ? loaded.domain.sequel(state, { workload, index }, this.capabilities)
        : loaded.workloadOf({ name: workload.name, text }).operations;
    return { ...workload, operations: withoutFault(operations), after: { workload, state } };
  }

  /** The images of an operation show the same few states. */
  private sequelAfter({ state, stateNumber }: Visit, index: number): Workload {
    const key = `${index} ${stateNumber}`;
    if (this.sequels.size === MAX_SEQUELS_KEPT) this.sequels.clear();
    const sequel = this.sequels.get(key) ?? this.sequelTo(state, index);
    this.sequels.set(key, sequel);
    return sequel;
  }

  /** Hands over the operations that follow a crash, or those of `text`, with the crash's image as the machine's base. */
  inSequel<Result>(episode: Episode, plan: Plan, text: string | undefined, use: (sequel: Workload) => Result): Result {
    const { machine, workload } = this;
    return this.withImage(episode, plan, () => {
      const recovered = machine.undoing(1, () => recover(machine, workload, 1));
      if ('check' in recovered) throw notDeterministic(`a recovery in ${workload.name} failed only when run again`);
      return machine.afterCrashes(1, () => use(this.sequelTo(recovered.state, episode.operationIndex, text)));
    });
  }

  /** The operations after which the live state may be the one that a crash left. None if they are too many. */
  statesLeftBy({ operationIndex: index }: Episode, returned: boolean, verdict: Verdict): number[] {
    if (this.run.faultIndex !== undefined) return [];
    if (this.isOverlap(index)) return this.controls.ordersOf(index);
    if (verdict !== 'allowed') return [verdict === 'before' ? index - 1 : index];
    const indexes = indexesFrom(this.run.lastDurable(returned ? index : index - 1), index);
    return indexes.length > MAX_STATES_LEFT ? [] : indexes;
  }

  /** Runs with no crash need the base, which lies under the image of a recovery's episode, so they are made first. */
  private prepareControls(episode: Episode, returned: boolean): void {
    const indexes = this.statesLeftBy(episode, returned, 'allowed');
    for (const index of indexes) {
      const state = this.live.states.get(Math.min(index, episode.operationIndex));
      this.controls.prepare(this.sequelTo(state, episode.operationIndex), indexes);
    }
  }

  private seekBase(): void {
    this.analysed.timeline.seek(this.analysed.trace.inherited);
  }

  private isOverlap(index: number): boolean {
    return this.orders !== undefined && index === this.workload.operations.length;
  }

  private contextOf(episode: Episode, plan: Plan, returned: boolean): Context {
    const { run, orders, live } = this;
    const { operationIndex, crashedAt, span } = episode;
    const context = run.contextOf(operationIndex, episode.returned ?? returned, (index) => live.states.get(index));
    const otherWorlds = this.worlds.slice(1).filter((states) => states.has(operationIndex));
    if (otherWorlds.length > 0) return { ...context, otherWorlds };
    if (!orders || !run.history || !this.isOverlap(operationIndex)) return context;
    // An episode within an overlap ends where one of the two returns.
    const time = crashedAt ?? (returned ? plan.point.time : Math.min(plan.point.time, span.end - 1));
    return { ...context, overlap: momentOf(run.history, orders, time) };
  }

  /** Puts a plan's image through the checks. */
  test(episode: Episode, plan: Plan, returned: boolean, hooks: TestHooks = {}): Failure | undefined {
    const { machine, workload } = this;
    const { operationIndex } = episode;
    const crashes = episode.crashes + 1;
    const context = this.contextOf(episode, plan, returned);
    const { writesBack } = machine.target.medium.traits;
    const qualified = (failure: Failure, seen: unknown): Failure | undefined =>
      qualify(failure, seen, {
        ...{ run: this.run, model: episode.analysed.model, isRecovery: episode.crashes > 0, plan, context },
        look: (other) => this.look(episode, other, context).failure,
      });
    // A diagnosis asks about the same few folders again and again.
    const known = writesBack && !hooks.onRecovered && !episode.inFormat ? this.look(episode, plan, context) : {};
    if (known.failure) return qualified(known.failure, known.state);
    let allowed: Visit | undefined;
    let lived: { sequel: Workload; course: Course } | undefined;
    const onAllowed: TestHooks['onAllowed'] = (recovered, verdict) => {
      allowed = recovered;
      hooks.onAllowed?.(recovered, verdict);
    };
    let seen: unknown;
    const onRecovered: TestHooks['onRecovered'] = (recovered) => {
      seen = recovered.state;
      hooks.onRecovered?.(recovered);
    };
    // Spreading the hooks would take longer than many a remembered test does.
    const { keys, onAtomicState, wantsWrites, wantsSequel, use } = hooks;
    const failure = this.withImage(episode, plan, () => {
      const first = testImage(machine, {
        crashes,
        workload,
        context,
        onRecovered,
        onAllowed,
        keys,
        onAtomicState,
        wantsWrites,
        wantsSequel,
        use,
      });
      if (first || !allowed || workload.after || hooks.wantsSequel?.() === false) return first;
      const sequel = this.sequelAfter(allowed, operationIndex);
      const { failure, course } = testSequel(machine, sequel, crashes, allowed);
      lived = { sequel, course };
      return failure;
    });
    if (episode.inFormat) return failure?.isRefusal ? undefined : failure;
    if (failure && writesBack) return qualified(failure, seen);
    if (failure || !lived || workload.smallDevice) return failure;
    const indexes = this.statesLeftBy(episode, context.returned, 'allowed');
    return this.controls.compare(lived.sequel, lived.course, indexes, context.guarantee, episode.crashes === 0);
  }

  /** Mounts an image and judges its state, no more. What an image shows is remembered. */
  private look(episode: Episode, plan: Plan, context: Context): { failure?: Failure; state?: unknown } {
    const { machine, workload } = this;
    const { domain } = machine.target;
    const crashes = episode.crashes + 1;
    const mount = (): { failure?: Failure; state?: unknown } => {
      const recovered = machine.undoing(crashes, () => recover(machine, workload, crashes));
      return 'check' in recovered ? { failure: detached(recovered) } : { state: recovered.state };
    };
    const inputs = (): string => `look ${machine.crashesInAll(crashes)} ${domain.outlookOf?.(workload)}`;
    const { failure, state } = this.withImage(episode, plan, () => machine.memo.recallState(inputs, mount, () => true));
    const verdict = failure ? undefined : judgeIn(domain, state, context);
    return { state, failure: typeof verdict === 'object' ? stateFailure(verdict, context.returned) : failure };
  }

  close(): void {
    this.machine.rewind(this.analysed.timeline);
  }
}
