import { InputError } from '../../annotations/input-error.js';
import type { Plan } from '../../tracer/crash-point.js';
import type { Span } from '../../tracer/trace.js';
import type { Capabilities, Course, Workload } from '../contract/domain.js';
import { overlapIn } from '../contract/overlap.js';
import type { CrashState } from '../contract/report.js';
import { AnalysedTrace } from '../plans/analysed-trace.js';
import { planOf } from '../plans/crash-state.js';
import { ControlRuns } from './control-runs.js';
import { type Failure, familyOf } from './failure.js';
import { type ImageTest, testImage, type Verdict } from './image-test.js';
import { indexesFrom, type LiveStates, observeLiveStates } from './live-states.js';
import type { LoadedTarget } from './loaded-target.js';
import type { Machine } from './machine.js';
import { type LiveOrder, liveOrders, momentOf } from './overlap/orders.js';
import { recover } from './recover.js';
import { testSequel } from './sequel-test.js';
import { type Context, WorkloadRun } from './workload-run.js';
import { earliestUndoneTo, hasBuiltOnRecovery, inheritedLosses, rollBack } from './write-back.js';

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
  private readonly capabilities: Capabilities;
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
    this.live = observeLiveStates(machine, workload, wanted);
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
    const change = memo.isOn && !inFormat ? analysed.changeOf(plan) : undefined;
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
    return { ...workload, operations, after: { workload, state } };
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
    let state: unknown;
    let lived: { sequel: Workload; course: Course } | undefined;
    const onAllowed: TestHooks['onAllowed'] = (recovered, verdict) => {
      state = recovered.state;
      hooks.onAllowed?.(recovered, verdict);
    };
    let seen: unknown;
    const onRecovered: TestHooks['onRecovered'] = (recovered) => {
      seen = recovered.state;
      hooks.onRecovered?.(recovered);
    };
    const failure = this.withImage(episode, plan, () => {
      const first = testImage(machine, { ...hooks, crashes, workload, context, onRecovered, onAllowed });
      if (first || workload.after || hooks.wantsSequel?.() === false) return first;
      const sequel = this.sequelTo(state, operationIndex);
      const { failure, course } = testSequel(machine, sequel, crashes);
      lived = { sequel, course };
      return failure;
    });
    if (episode.inFormat) return failure?.isRefusal ? undefined : failure;
    if (failure && machine.target.medium.traits.writesBack) return this.qualify(failure, episode, plan, context, seen);
    if (failure || !lived || workload.smallDevice) return failure;
    const indexes = this.statesLeftBy(episode, context.returned, 'allowed');
    return this.controls.compare(lived.sequel, lived.course, indexes, context.guarantee, episode.crashes === 0);
  }

  /** Tells what is merely undone from damage, and excuses what a second crash takes of a killed call's changes. */
  private qualify(
    failure: Failure,
    episode: Episode,
    plan: Plan,
    context: Context,
    state: unknown,
  ): Failure | undefined {
    const { run, live, loaded, workload } = this;
    const { model } = episode.analysed;
    const isWrongState = familyOf(failure.check) === 'stat';
    const inherited = inheritedLosses(model, plan);
    if (inherited) {
      const alone = this.testAlone(episode, inherited, context);
      if (alone && (!workload.after || familyOf(alone.check) !== 'stat')) return undefined;
      if (isWrongState && workload.after)
        return hasBuiltOnRecovery(run, model, context.lastDurable)
          ? { ...failure, check: 'durability', isUndone: true }
          : undefined;
    }
    if (!isWrongState) return failure;
    if (episode.crashes > 0) return { ...failure, check: 'stat' };
    let lastDurable = Math.min(earliestUndoneTo(run, model, plan), context.lastDurable);
    while (lastDurable < context.lastDurable && !live.states.has(lastDurable)) lastDurable++;
    const lenient = { ...context, lastDurable };
    const { domain } = loaded;
    const isUndone =
      lastDurable < context.lastDurable &&
      (domain.isMerelyUndone?.(state, lenient) ?? typeof domain.judge(state, lenient) !== 'object') &&
      this.undoesSomething(episode, plan, context);
    return isUndone ? { ...failure, check: 'durability', isUndone } : { ...failure, check: 'stat' };
  }

  /** If the state is sound once all from the plan's first loss on is lost, then it is what the plan keeps that does harm. */
  private undoesSomething(episode: Episode, plan: Plan, context: Context): boolean {
    const rolledBack = rollBack(plan);
    return !rolledBack || this.testAlone(episode, rolledBack, context) !== undefined;
  }

  private testAlone(episode: Episode, plan: Plan, context: Context): Failure | undefined {
    const test = { crashes: episode.crashes + 1, workload: this.workload, context, wantsWrites: () => false };
    return this.withImage(episode, plan, () => testImage(this.machine, test));
  }

  close(): void {
    this.machine.rewind(this.analysed.timeline);
  }
}
