import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../annotations/input-error.js';
import { fails } from '../contract/report.js';
import type { RunControl } from '../contract/request.js';
import type { Failure } from '../execution/failure.js';
import type { CheckerPool, Trial } from './checkers/checker-pool.js';
import type { Verdict } from './checkers/runner.js';
import { isAccepted, LogFindings } from './log-findings.js';
import { type LogState, MAX_REMEMBERED, type PlannedPoint } from './log-states.js';
import type { OpenLog } from './open-log.js';
import type { CheckLogRequest } from './request.js';

/** Planning runs this many states ahead of the verdicts. */
const STATES_AHEAD = 2048;
/** It also stops this often, to let the checkers' results and Ctrl-C in. */
const PLANNING_SLICE_MS = 20;
const MAX_TIMEOUTS = 8;
const MAX_DIAGNOSES = 500;
/** How many states a trace file shows with their verdicts. */
const MAX_SAMPLES = 1000;

export interface TestedState {
  readonly state: LogState;
  readonly verdict: Verdict;
}

interface SubmittedPoint {
  readonly point: PlannedPoint;
  readonly trials: readonly Trial[];
}

/** Tests a log's states in parallel and takes the verdicts in the log's order, so that `jobs` changes no result. */
export class LogExploration {
  readonly findings: LogFindings;
  readonly incomplete: Set<string> = new Set();
  readonly inFlight: number[] = [];
  readonly samples: TestedState[] = [];
  crashPoints = 0;
  /** Distinct images, and the states that they made with different markers. */
  images = 0;
  states = 0;
  accepted = 0;
  private timeouts = 0;
  private hasFailed = false;
  private firstRejection: Failure | undefined;
  private readonly hashes = new Set<number>();

  constructor(
    private readonly opened: OpenLog,
    private readonly checkers: CheckerPool,
    private readonly request: CheckLogRequest,
    private readonly control: RunControl,
  ) {
    this.findings = new LogFindings(opened, checkers);
  }

  /** False if it stopped early. */
  async run(points: Iterable<PlannedPoint>): Promise<boolean> {
    for await (const group of this.ahead(points)) {
      for (const submitted of group)
        if (!(await this.judge(submitted))) return this.requireSoundChecker().then(() => false);
    }
    if (this.states === 0)
      throw new InputError('nothing was tested: no store comes before or within the chosen regions');
    return this.requireSoundChecker().then(() => true);
  }

  /** Groups of points, each handed out once the next has been submitted, so that the checkers never run dry. */
  private async *ahead(points: Iterable<PlannedPoint>): AsyncGenerator<SubmittedPoint[]> {
    let earlier: SubmittedPoint[] = [];
    let group: SubmittedPoint[] = [];
    let weight = 0;
    let sliceStartMs = performance.now();
    for (const point of points) {
      group.push({ point, trials: point.states.map((state) => this.checkers.submit(state)) });
      weight += Math.max(point.states.length, 1);
      const isSlow = performance.now() - sliceStartMs > PLANNING_SLICE_MS;
      if (weight < STATES_AHEAD / 2 && !isSlow) continue;
      await setImmediate();
      this.control.signal?.throwIfAborted();
      yield earlier;
      [earlier, group, weight, sliceStartMs] = [group, [], 0, performance.now()];
    }
    yield [...earlier, ...group];
  }

  /** False if the run is to stop. */
  private async judge({ point, trials }: SubmittedPoint): Promise<boolean> {
    this.crashPoints++;
    for (const bound of point.bounds) this.incomplete.add(bound);
    const flying = point.distribution.inFlight.length - 1;
    while (this.inFlight.length <= flying) this.inFlight.push(0);
    if (flying >= 0) this.inFlight[flying]++;
    for (const [index, trial] of trials.entries()) {
      const state = point.states[index];
      if (!trial.isDone) this.showProgress(point.time);
      const verdict = trial.isDone ? trial.verdict : await this.checkers.verdictOf(trial);
      this.count(state, verdict);
      if (verdict) {
        const found = await this.findings.add(point.stretch, state, verdict, this.images);
        const { accepted, failOn = 'warning' } = this.request;
        this.hasFailed ||= found.some((one) => fails({ ...one, accepted: isAccepted(one, accepted) }, failOn));
      }
      const reason = this.reasonToStop();
      if (reason === undefined) continue;
      this.incomplete.add(reason);
      return false;
    }
    return true;
  }

  private count(state: LogState, verdict: Verdict): void {
    if (this.hashes.size >= MAX_REMEMBERED) this.hashes.clear();
    if (!this.hashes.has(state.hash)) this.images++;
    this.hashes.add(state.hash);
    this.states++;
    if (this.samples.length < MAX_SAMPLES) this.samples.push({ state, verdict });
    if (!verdict) this.accepted++;
    else if (verdict.isRunaway) this.timeouts++;
    else if (verdict.aspect === 'rejects') this.firstRejection ??= verdict;
  }

  private reasonToStop(): string | undefined {
    // Until the checker has accepted an image, it may be the checker that is wrong.
    if (this.request.bail && this.hasFailed && this.accepted > 0)
      return 'it stopped at the first finding that fails it (--bail)';
    if (this.timeouts >= MAX_TIMEOUTS)
      return `it stopped after the checker had timed out on ${MAX_TIMEOUTS} images (--timeout)`;
    if (this.findings.diagnoses >= MAX_DIAGNOSES) return `it stopped after ${MAX_DIAGNOSES} kinds of failing state`;
    return undefined;
  }

  private showProgress(time: number): void {
    const findings = this.findings.all.length;
    const total = this.opened.log.trace.count;
    this.control.onProgress?.({ phase: 'checking', done: time, total, crashStates: this.images, findings });
  }

  /** A checker that rejects everything, as one with a wrong argument does, has said nothing about crashes. */
  private async requireSoundChecker(): Promise<void> {
    if (this.accepted > 0 || !this.firstRejection) return;
    const { scene, log } = this.opened;
    const plan = scene.prefixPlan(log.trace.count);
    const verdict = await this.checkers.test({ ...plan, hash: scene.hashOf(plan), markerCount: log.markers.length });
    if (verdict?.aspect !== 'rejects') return;
    const advice =
      this.request.image === undefined ? 'whether the pool needs --image' : 'that --image is the right pool';
    throw new InputError(
      `the checker rejects every image, even the final one, which needs no crash; check its arguments, and ${advice}\n` +
        `On the final image it ${verdict.message}${verdict.found ? `: ${verdict.found}` : '.'}`,
    );
  }
}
