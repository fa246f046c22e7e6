import type { SavedCrash, SavedExploration, SavedPlan } from '../../../tracer/file/contents.js';
import { crashKey } from '../../plans/saved-crash.js';
import type { Tried } from '../../run/jobs/viewing/requests.js';
import { CrashChoice } from './crash-choice.js';
import { type EventLog, type Moment, passes } from './event-log.js';
import { type Inspection, recoveryFrom, subjectOf } from './inspection.js';
import type { LiveTarget } from './live-target.js';

/** Crashes at one moment: the plans that were saved, a choice of one's own, and what the target makes of it. */
export class WhatIf {
  readonly choice: CrashChoice;
  readonly plans: readonly SavedPlan[];
  /** By the key of a crash. */
  private readonly planIndexes: Map<string, number>;
  private readonly tried = new Map<string, Tried>();

  /** The choice starts as `crash`, or else as the first plan that fails, or the first of all. */
  constructor(
    private readonly inspection: Inspection,
    private readonly target: LiveTarget,
    private readonly log: EventLog,
    readonly moment: Moment,
    crash?: SavedCrash,
  ) {
    this.choice = new CrashChoice(log, moment);
    this.plans = log.plansAt(moment);
    this.planIndexes = new Map(this.plans.map((plan, index) => [crashKey(plan.crash), index]));
    const first = crash ?? (this.plans.find(({ verdict }) => !passes(verdict)) ?? this.plans[0])?.crash;
    if (first) this.choice.crash = first;
  }

  private get exploration(): SavedExploration | undefined {
    return this.log.operations[this.moment.operationIndex].exploration;
  }

  get isExplored(): boolean {
    return this.exploration !== undefined;
  }

  get plansLeftOut(): number {
    return this.exploration?.plansLeftOut ?? 0;
  }

  get surroundings(): Pick<Tried, 'before' | 'after'> {
    return { before: this.exploration?.before, after: this.exploration?.after };
  }

  /** That of the plan which the choice equals, or -1. */
  get planIndex(): number {
    const { choice, plans, planIndexes } = this;
    const key = crashKey(choice.crash);
    const index = planIndexes.get(key) ?? plans.findIndex(({ crash }) => choice.equals(crash));
    planIndexes.set(key, index);
    return index;
  }

  /** Undefined if the choice is no plan and has not been run. */
  get result(): Tried | undefined {
    const plan = this.plans[this.planIndex];
    return this.tried.get(crashKey(this.choice.crash)) ?? (plan && { ...this.surroundings, ...plan });
  }

  async run(): Promise<void> {
    const { crash } = this.choice;
    const { operationIndex } = this.moment;
    const planned = this.plans[this.planIndex];
    const result = await this.target.run('tryCrash', { ...subjectOf(this.log.recording), operationIndex, crash });
    // A plan's warning is about the store that it was chosen for, and a crash of one's own has no such store.
    if (planned?.verdict.outcome !== 'warns' || !passes(result.verdict)) this.tried.set(crashKey(crash), result);
  }

  /** Gives the operation its plans, if it has none. A new `WhatIf` then has them. */
  async explore(): Promise<void> {
    if (this.isExplored) throw new Error("this operation's plans have been tested already");
    const { operationIndex } = this.moment;
    const { operations } = await this.target.run('record', {
      ...subjectOf(this.log.recording),
      explored: [operationIndex],
    });
    const exploration = operations[operationIndex]?.exploration;
    if (!exploration) throw new Error('the operation goes wrong with no crash at all, so it has no plans');
    this.log.setExploration(operationIndex, exploration);
  }

  private get recovery(): ReturnType<typeof recoveryFrom> {
    return recoveryFrom(this.log, this.moment.operationIndex, this.plans[this.planIndex]?.crash ?? this.choice.crash);
  }

  /** The recovery from the choice, if the trace holds it. */
  get savedRecovery(): EventLog | undefined {
    const recording = this.inspection.find(this.recovery);
    return recording && this.inspection.logOf(recording);
  }

  async traceRecovery(): Promise<EventLog> {
    const { recovery, log, target, inspection } = this;
    const request = {
      ...subjectOf(log.recording),
      operationIndex: this.moment.operationIndex,
      crash: this.choice.crash,
    };
    const { recovered } = this.result ?? (await target.run('tryCrash', request));
    if (!recovered && this.inspection.trace.noTarget === undefined) {
      throw new Error('this recovery fails before it ends, so it has no trace');
    }
    const recording = await target.run('record', { ...subjectOf(recovery), explored: [] });
    inspection.add(recording);
    return inspection.logOf(recording);
  }
}
