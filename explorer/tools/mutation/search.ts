import { isInputError } from '../../../annotations/input-error.js';
import type { Random } from '../../../tracer/random.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import type { Executor, Task, Trial } from '../../run/jobs/job.js';
import { withChanges } from './lane.js';
import type { MutantResult } from './mutation-report.js';
import { type Step, shuffled } from './steps.js';

export type Evidence = NonNullable<MutantResult['finding']>;

export function evidenceOf({ check, message, operation, reproduction }: RawFinding): Evidence {
  return { check, message, operation, workload: reproduction?.workload };
}

export type Origin = 'workload' | 'chunk' | 'crash';

export interface SearchOptions {
  readonly changes: Trial['changes'];
  /** How many operations after each chosen one are crashed too. */
  readonly following: number;
  /** How many of the tasks that follow from a crash are explored in one job. */
  readonly batch: number;
  readonly random: Random;
  /** What to explore for a task, if anything. It came from the survey of a `workload` or a `chunk`, or from a `crash`. */
  choose(task: Task, from: Origin): Task | undefined;
  /** The step that a workload whose last crash fails calls for, if surveying it alone does not prove enough. */
  confirm?(workloadIndex: number): Step[];
  /** Whether a finding ends the search. Default: if it is a bug. */
  endsAt?(finding: RawFinding): boolean;
  /** Whether any other finding counts against the mutant. */
  warns(finding: RawFinding): boolean;
}

/** Looks for a mutant's first bug with a check's own jobs, for as long as a budget of crash states lasts. */
export class Search {
  bug: Evidence | undefined;
  /** The operation in which the bug showed. None if that was in format. */
  culprit: Step | undefined;
  warning: Evidence | undefined;
  states = 0;
  /** Not a part of `states`, as they are not held to the budget. */
  formatStates = 0;
  operations = 0;
  /** The indexes of those that were surveyed whole. */
  readonly chunks: Set<number> = new Set();
  bounded = false;
  tookEffect = false;
  /** Undefined until a workload has been run. */
  hasWritten: boolean | undefined;
  private readonly executor: Executor;
  private affected: readonly number[] = [];
  /** What follows from the crashes so far, such as crashes in recovery. Each list is of one workload. */
  private readonly backlog: { step: Step; tasks: Task[] }[] = [];
  private backlogStates = 0;

  constructor(
    executor: Executor,
    /** Those still to be taken. */
    readonly steps: Step[],
    private readonly options: SearchOptions,
  ) {
    this.executor = withChanges(executor, options.changes, (_, { tookEffect, affected }) => {
      this.tookEffect ||= tookEffect;
      this.affected = affected;
    });
  }

  get isFinished(): boolean {
    return this.steps.length === 0 && this.backlog.length === 0;
  }

  /** Loads and formats the mutant, and crashes the format, as a check does. */
  describe(): Promise<void> {
    return this.orRefused(async () => {
      const { findings, formatStates = 0 } = await this.executor.run('describe', null);
      this.formatStates += formatStates;
      this.add(findings);
    });
  }

  /** Goes on until `budget` states have been tested in all. A job that has begun is finished. */
  run(budget: number): Promise<void> {
    return this.orRefused(async () => {
      while (!this.bug && !this.isFinished && this.states < budget) {
        // Operations and what follows them share the budget evenly, or the first few would take it all.
        const isBacklogDue = this.backlog.length > 0 && 2 * this.backlogStates < this.states;
        const step = isBacklogDue ? undefined : this.steps.shift();
        await (step ? this.take(step) : this.followUp());
      }
    });
  }

  /** A check would end with this error, so the mutant would not pass. */
  private async orRefused(action: () => Promise<void>): Promise<void> {
    try {
      await action();
    } catch (error) {
      if (!isInputError(error)) throw error;
      this.bug = { message: error.message };
    }
  }

  private add(findings: readonly RawFinding[]): void {
    for (const finding of findings) {
      if (this.options.endsAt?.(finding) ?? finding.severity === 'bug') this.bug ??= evidenceOf(finding);
      else if (this.options.warns(finding)) this.warning ??= evidenceOf(finding);
    }
  }

  private drawOperation(tasks: readonly Task[]): number[] {
    const all = tasks.map((task) => task.operationIndex);
    const later = all.filter((index) => index > 0);
    const affected = later.filter((index) => this.affected.includes(index));
    const best = [affected, later, all].find(({ length }) => length > 0);
    return best ? [this.options.random.pick(best)] : [];
  }

  private async take({ chunk, operations }: Step): Promise<void> {
    this.culprit = { chunk, operations };
    const { survey, tasks } = await this.executor.run('survey', chunk);
    this.states += survey.finalStates + (survey.spotStates ?? 0);
    this.hasWritten ||= survey.writingOperations > 0;
    this.add(survey.sightings.map(({ finding }) => finding));
    const finals = tasks.filter(({ kind }) => kind === 'final');
    const others = tasks.filter(({ kind }) => kind !== 'final');
    if (operations === 'new') {
      this.chunks.add(chunk.index);
      await this.explore({ chunk, operations }, tasks.filter(({ hasFailed }) => hasFailed).slice(0, 1));
      // A whole chunk may have any number of new operations, so they wait for their share of the budget.
      this.defer({ chunk, operations }, this.chosen(others, 'chunk'));
      return;
    }
    const { confirm, following } = this.options;
    const indexes = operations === 'any' ? this.drawOperation(others) : operations;
    this.operations += indexes.length;
    if (confirm && finals.length > 0) this.steps.unshift(...confirm(chunk.firstWorkload));
    const wanted = others.filter(({ operationIndex: at }) => indexes.some((one) => one <= at && at <= one + following));
    await this.explore({ chunk, operations: indexes }, [
      ...this.chosen(wanted, 'workload'),
      ...(confirm ? [] : finals),
    ]);
  }

  private chosen(tasks: readonly Task[], from: Origin): Task[] {
    return tasks.flatMap((task) => this.options.choose(task, from) ?? []);
  }

  private defer(step: Step, tasks: readonly Task[]): void {
    for (const index of new Set(tasks.map((task) => task.workloadIndex))) {
      const own = tasks.filter((task) => task.workloadIndex === index);
      this.backlog.push({ step, tasks: shuffled(own, this.options.random) });
    }
  }

  private async followUp(): Promise<void> {
    const [{ step, tasks }] = this.backlog.splice(0, 1);
    const batch = tasks.splice(0, this.options.batch).sort((a, b) => a.operationIndex - b.operationIndex);
    if (tasks.length > 0) this.backlog.push({ step, tasks });
    const before = this.states;
    await this.explore(step, batch);
    this.backlogStates += this.states - before;
  }

  private async explore(step: Step, tasks: readonly Task[]): Promise<void> {
    if (this.bug || tasks.length === 0) return;
    this.culprit = step;
    const results = await this.executor.run('explore', tasks);
    for (const { exploration } of results) {
      this.states += exploration.states;
      this.bounded ||= exploration.bounds.length > 0;
      this.add(exploration.findings);
    }
    const further = results.flatMap((result) => result.tasks);
    this.defer(step, this.chosen(further, 'crash'));
  }
}
