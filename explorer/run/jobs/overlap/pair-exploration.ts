import type { Span } from '../../../../tracer/trace.js';
import type { Workload } from '../../../contract/domain.js';
import { endingIn, type Overlap, overlapOf, type Schedule } from '../../../contract/overlap.js';
import type { CrashState } from '../../../contract/report.js';
import { TargetFault } from '../../../execution/guard.js';
import type { LoadedTarget } from '../../../execution/loaded-target.js';
import type { Machine } from '../../../execution/machine.js';
import type { History } from '../../../execution/overlap/history.js';
import { type LiveOrder, liveMomentOf, liveOrders, momentOf } from '../../../execution/overlap/orders.js';
import { type Episode, TracedWorkload } from '../../../execution/traced-workload.js';
import { type LiveFailure, WorkloadRun } from '../../../execution/workload-run.js';
import { originOf } from '../../../findings/live-finding.js';
import { asOverlapFinding, raceFinding } from '../../../findings/overlap-finding.js';
import type { RawFinding } from '../../../findings/raw-finding.js';
import { crashStateOf, planOf } from '../../../plans/crash-state.js';
import { overlapPlans } from '../../../plans/overlap-plans.js';
import { asPlanned } from '../../../plans/planner.js';
import { EpisodeExploration } from '../episode-exploration.js';
import { schedulesOf } from './schedules.js';
import { serialFindings } from './serial-findings.js';

/** Past this, the second operation spins on something that the first has yet to do. */
const PATIENCE = { least: 20_000, times: 10 };

/** A stretch between two returns, in which a crash is held to one expectation, and the crashes to try in it. */
interface Stretch {
  readonly span: Span;
  readonly crashes: CrashState[];
}

type Tried = { readonly failure: LiveFailure; readonly history?: History } | { readonly stretches: Stretch[] };

export type OnExplored = (traced: TracedWorkload, episode: Episode, exploration: EpisodeExploration) => void;

/** Runs one pair of operations under its schedules, and crashes each run. */
export class PairExploration {
  schedules = 0;
  states = 0;
  runaways = 0;
  private readonly machine: Machine;
  private readonly orders: readonly LiveOrder[];
  /** Most schedules share most of their images. */
  private readonly seen = new Set<string>();

  /** `workload` ends in `overlap`. If it is thorough, no point and no plan is left out. */
  constructor(
    private readonly loaded: LoadedTarget,
    private readonly workload: Workload,
    private readonly overlap: Overlap,
    private readonly isThorough: boolean,
    private readonly onExplored: OnExplored,
  ) {
    this.machine = loaded.machineFor(workload);
    this.orders = liveOrders(this.machine, workload, overlap);
  }

  /** Those of the first schedule that fails with no crash, and of the first that fails with one. */
  findings(): RawFinding[] {
    const { loaded, workload, overlap } = this;
    if (this.orders.length === 0) return serialFindings(loaded, workload, overlap);
    const found = new Map<'live' | 'crash', RawFinding[]>();
    for (const schedule of overlap.schedule ? [overlap.schedule] : this.allSchedules()) {
      const scheduled = endingIn(workload, overlapOf(overlap.pair, schedule));
      const tried = this.try(scheduled);
      if (!tried) continue;
      this.schedules++;
      if ('failure' in tried) found.set('live', [raceFinding(loaded, scheduled, tried.failure, tried.history)]);
      else if (!found.has('crash')) {
        const findings = this.crash(scheduled, tried.stretches);
        if (findings.length > 0) found.set('crash', findings);
      }
      if (found.has('live')) break;
    }
    if (found.size === 0) return [];
    // What goes wrong with one thread too is no fault of the overlap, and must not be reported twice.
    const serial = serialFindings(loaded, workload, overlap);
    return serial.length > 0 ? serial : (found.get('live') ?? found.get('crash') ?? []);
  }

  private allSchedules(): Schedule[] {
    const { machine, workload, orders } = this;
    if (this.isThorough) return schedulesOf(orders[0]);
    let model: ReturnType<Machine['level']> | undefined;
    return schedulesOf(orders[0], (time) => {
      model ??= machine.undoing(1, () => new WorkloadRun(machine, workload).finish() && machine.level(1).analyse());
      return time <= model.trace.count && model.pointAt(time).stores.some(({ matters }) => matters);
    });
  }

  /** Undefined if the second operation has to wait at that point. */
  private try(scheduled: Workload): Tried | undefined {
    const { machine, orders } = this;
    machine.record(0);
    const run = new WorkloadRun(machine, scheduled);
    run.patience = PATIENCE.least + PATIENCE.times * Math.max(...orders.map(({ runs }) => runs[1].fuel));
    const { failure, history } = run.finish();
    const timeline = machine.timelineOf(0);
    try {
      if (failure) return { failure, history };
      if (!history?.runs) return undefined;
      const wrong = this.lookAtEnd(run, history);
      if (wrong) return { failure: wrong, history };
      const model = machine.level(0).analyse();
      const images = model.imagesOn(timeline);
      const { start } = run.spanOf(run.last);
      const [{ returnedAt }, second] = history.runs;
      const returns = [...new Set([returnedAt, second.returnedAt])].sort((a, b) => a - b);
      const stretches = returns.map((end, at): Stretch => {
        const crashes: CrashState[] = [];
        const planned = { start: returns[at - 1] ?? Math.min(second.startedAt, end), end };
        for (const plan of overlapPlans(model, planned, this.loaded.setup.seed, this.isThorough)) {
          const key = `${images.hashOf(plan)} ${momentOf(history, orders, plan.point.time).ends.join('\n')}`;
          if (!this.seen.has(key)) crashes.push(crashStateOf(plan));
          this.seen.add(key);
        }
        return { span: { start: returns[at - 1] ?? start, end }, crashes };
      });
      return { stretches: stretches.filter(({ crashes }) => crashes.length > 0) };
    } finally {
      machine.rewind(timeline);
    }
  }

  private lookAtEnd(run: WorkloadRun, history: History): LiveFailure | undefined {
    const index = run.last;
    try {
      // On a level of its own, so that what looking writes is in no crash image.
      const state = this.machine.undoing(1, () => run.observe());
      const context = { ...run.contextOf(index, true, () => state), overlap: liveMomentOf(history, this.orders) };
      const cause = this.loaded.domain.judge(state, context);
      return typeof cause === 'object' ? { index, cause } : undefined;
    } catch (error) {
      if (error instanceof TargetFault) return { index, cause: error, whileLooking: true };
      throw error;
    }
  }

  private crash(scheduled: Workload, stretches: readonly Stretch[]): RawFinding[] {
    if (stretches.length === 0) return [];
    const index = scheduled.operations.length;
    const traced = new TracedWorkload(this.loaded, scheduled, [index]);
    let findings: RawFinding[] = [];
    for (const { span, crashes } of traced.canCrash(index) ? stretches : []) {
      const episode = { ...traced.episodeOf(index), span };
      const exploration = new EpisodeExploration(traced, episode, originOf(this.loaded, scheduled, index));
      exploration.testAll(crashes.map((crash) => asPlanned(planOf(traced.analysed, crash), crash.time === span.end)));
      this.states += exploration.tested;
      this.runaways += exploration.runaways;
      this.onExplored(traced, episode, exploration);
      findings = exploration
        .stateFindings()
        .slice(0, 1)
        .map((finding) => asOverlapFinding(traced, finding));
      if (findings.length > 0) break;
    }
    traced.close();
    return findings;
  }
}
