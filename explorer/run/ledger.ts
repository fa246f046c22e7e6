import type { Distribution, Summary } from '../contract/report.js';
import { addBranches, type BranchSet } from '../execution/branch-watch.js';
import type { RawFinding } from '../findings/raw-finding.js';
import { FindingBook } from './finding-book.js';
import { type Branches, type Exploration, MAX_RUNAWAYS, type Prelude, type Survey } from './jobs/job.js';
import { Novelty } from './jobs/novelty.js';
import type { ChunkResult } from './scheduler.js';
import { Substance } from './substance.js';

type Counts = { -readonly [Key in keyof Summary as Summary[Key] extends number | undefined ? Key : never]-?: number };

/** A warning is often the first sign of a bug that a later operation shows, so a run goes on this far past one. */
const STATES_PAST_A_WARNING = 5000;
const BAILED = 'it stopped at the first finding that fails it (--bail)';
const NO_OVERLAP =
  'no two operations overlapped, though the target has threads: 2; that takes the workload `overlap`, and operations that store or wait';
const COUNT_OF = {
  recovery: 'recoveryStates',
  sequel: 'sequelStates',
  leak: 'leakStates',
  operation: 'crashStates',
} as const;

function addHistogram(total: number[], part: readonly number[]): void {
  for (const [value, count] of part.entries()) total[value] = (total[value] ?? 0) + count;
}

/**
 * Adds up chunks, in order. It tells duplicates once more, so that results which were made without knowledge of each
 * other, as shards are, add up to just what one run gives.
 */
export class Ledger {
  readonly book: FindingBook = new FindingBook();
  readonly reached: Set<number> = new Set();
  readonly counts: Omit<Counts, 'durationMs'> = {
    workloads: 0,
    operations: 0,
    uniqueOperations: 0,
    crashStates: 0,
    mechanismStates: 0,
    finalStates: 0,
    recoveryStates: 0,
    sequelStates: 0,
    spotStates: 0,
    formatStates: 0,
    leakStates: 0,
    endedEarly: 0,
  };
  readonly unsupported: Record<string, number> = {};
  readonly distribution: { readonly [Key in keyof Distribution]: number[] } = { inFlight: [], unprotected: [] };
  /** Why the run is not complete. */
  readonly incomplete: Set<string> = new Set();
  /** Tests that never ended by themselves. */
  runaways = 0;
  /** Set when no further chunk should be added. */
  stopped = false;
  readonly branches: { readonly [Key in keyof Branches]: BranchSet } = { taken: [], mounted: [] };
  private overlaps: Summary['overlaps'];
  private readonly remarks = new Set<string>();
  /** The declarations that no explored trace has had an instance of, by their positions. */
  private unmatched = new Map<number, string>();
  private hasThreads = false;
  /** After how many states --bail ends the run. */
  private bailAt = Number.POSITIVE_INFINITY;
  private readonly substance = new Substance();
  private readonly novelty = new Novelty();

  /** With `endsRun`, the first finding of which it holds stops the run. Runaways do only if `mayGiveUp`. */
  constructor(
    private readonly endsRun?: (finding: RawFinding) => boolean,
    private readonly mayGiveUp: () => boolean = () => true,
    private readonly runawayReason = `${MAX_RUNAWAYS} calls into the target that never ended`,
  ) {}

  get statesTested(): number {
    return this.counts.crashStates + this.counts.recoveryStates;
  }

  /** What a pass must not keep quiet about. */
  get notes(): string[] {
    const names = this.stopped ? [] : [...new Set(this.unmatched.values())];
    return [
      ...this.remarks,
      ...(this.stopped ? [] : this.substance.notes),
      ...(this.hasThreads && !this.stopped && !this.overlaps?.schedules ? [NO_OVERLAP] : []),
      ...names.map((name) => `the declaration "${name}" never matched a store, so it checked nothing`),
    ];
  }

  addFormat({ findings, reached, formatStates = 0, mechanisms = [], notes = [], hasThreads }: Prelude): void {
    this.hasThreads = hasThreads === true;
    this.counts.formatStates += formatStates;
    this.unmatched = new Map(mechanisms.entries());
    for (const note of notes) this.remarks.add(note);
    for (const site of reached) this.reached.add(site);
    this.addFindings(findings);
  }

  /** Unless `mayBail`, one that fails the run ends it only at a later `applyLimits`. */
  addFindings(findings: readonly RawFinding[], mayBail = true): void {
    for (const finding of findings) {
      if (this.stopped) return;
      this.book.add({ ...finding, statesUntilFound: this.statesTested + finding.statesUntilFound });
      if (!this.endsRun?.(finding)) continue;
      const isWarning = finding.severity === 'warning';
      this.bailAt = Math.min(this.bailAt, this.statesTested + (isWarning ? STATES_PAST_A_WARNING : 0));
      if (mayBail && !isWarning) this.stop(BAILED);
    }
  }

  addChunk({ survey, explorations }: ChunkResult): void {
    if (survey) this.addSurvey(survey);
    const sightings = [...(survey?.sightings ?? [])];
    const addSightingsUpTo = (workloadIndex: number): void => {
      while (sightings[0]?.workloadIndex <= workloadIndex)
        this.addFindings(sightings.splice(0, 1).map((one) => one.finding));
    };
    const counted = new Set<string>();
    for (const exploration of explorations) {
      const { order, workloadIndex } = exploration.task;
      const hasParent = order.length > 2;
      addSightingsUpTo(hasParent ? Number.POSITIVE_INFINITY : workloadIndex);
      if (this.stopped) return;
      if (hasParent && !counted.has(`${order.slice(0, -1)}`)) continue;
      if (!this.novelty.admits(exploration.task, `${order.length} `)) continue;
      counted.add(`${order}`);
      this.addExploration(exploration);
    }
    addSightingsUpTo(Number.POSITIVE_INFINITY);
    this.applyLimits();
  }

  applyLimits(mayBail = true): void {
    if (mayBail && this.statesTested >= this.bailAt) this.stop(BAILED);
    if (this.runaways >= MAX_RUNAWAYS && this.mayGiveUp()) this.stop(`it stopped after ${this.runawayReason}`);
  }

  addDistribution({ inFlight, unprotected }: Distribution): void {
    addHistogram(this.distribution.inFlight, inFlight);
    addHistogram(this.distribution.unprotected, unprotected);
  }

  requireSomethingTested(): void {
    if (this.book.findings.some(({ severity }) => severity === 'bug')) return;
    this.substance.require(Object.keys(this.unsupported));
  }

  summary(interrupted: boolean, durationMs: number): Summary {
    const incomplete = [...this.incomplete, ...(interrupted ? ['it was interrupted'] : [])];
    return {
      ...this.counts,
      ...(this.overlaps && { overlaps: this.overlaps }),
      unsupported: this.unsupported,
      complete: incomplete.length === 0,
      incomplete,
      interrupted,
      durationMs,
    };
  }

  stop(reason: string): void {
    this.stopped = true;
    this.incomplete.add(reason);
  }

  private addOverlaps({ schedules = 0, states }: Exploration): void {
    const { overlaps = { schedules: 0, states: 0 } } = this;
    this.overlaps = { schedules: overlaps.schedules + schedules, states: overlaps.states + states };
  }

  private addBranches(branches: Branches | undefined): void {
    addBranches(this.branches.taken, branches?.taken);
    addBranches(this.branches.mounted, branches?.mounted);
  }

  private addSurvey(survey: Survey): void {
    const { counts } = this;
    counts.workloads += survey.workloads;
    counts.operations += survey.operations;
    counts.finalStates += survey.finalStates;
    counts.spotStates += survey.spotStates ?? 0;
    this.addBranches(survey.branches);
    for (const note of survey.notes ?? []) this.remarks.add(note);
    counts.endedEarly += survey.endedEarly;
    this.substance.add(survey);
    this.runaways += survey.runaways;
    for (const [kind, count] of Object.entries(survey.unsupported))
      this.unsupported[kind] = (this.unsupported[kind] ?? 0) + count;
  }

  private addExploration(exploration: Exploration): void {
    const { counts } = this;
    this.addFindings(exploration.findings);
    const { kind } = exploration.task;
    if (kind === 'overlap') this.addOverlaps(exploration);
    else if (kind !== 'final') counts[COUNT_OF[kind]] += exploration.states;
    this.addBranches(exploration.branches);
    for (const position of exploration.matched ?? []) this.unmatched.delete(position);
    if (kind === 'operation') {
      counts.uniqueOperations++;
      counts.mechanismStates += exploration.mechanismStates;
      this.addDistribution(exploration.distribution);
    }
    this.runaways += exploration.runaways;
    for (const site of exploration.reached) this.reached.add(site);
    for (const bound of exploration.bounds) this.incomplete.add(bound);
  }
}
