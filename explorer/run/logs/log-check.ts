import { resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../../annotations/input-error.js';
import type { Log } from '../../../tracer/log.js';
import type { Finding, Report, Summary } from '../../contract/report.js';
import type { CheckLogRequest, RunControl } from '../../contract/request.js';
import { type CheckerChoice, chooseChecker } from '../../execution/checkers/checker-choice.js';
import { CheckerPool, type QueuedState } from '../../execution/checkers/checker-pool.js';
import type { Verdict } from '../../execution/checkers/runner.js';
import { DEFAULT_MODEL, readLog } from '../../execution/media.js';
import { findHiddenFaults } from '../../findings/logs/hidden-faults.js';
import { LogFindings } from '../../findings/logs/log-findings.js';
import type { RawFinding } from '../../findings/raw-finding.js';
import {
  type LogState,
  logStateOf,
  MAX_REMEMBERED,
  type OpenLog,
  openLog,
  type PlannedPoint,
  plannedPoints,
} from '../../plans/log-states.js';
import { isExhaustive, type PlanSettings } from '../../plans/planner.js';
import { stretchesOf } from '../../plans/regions.js';
import { type Account, Check } from '../check.js';
import { MAX_RUNAWAYS } from '../jobs/job.js';
import type { Listing } from '../presenter.js';
import { inOrder } from '../scheduler.js';
import { CSources, requireSourceFolders } from './c-sources.js';
import { logNotes } from './log-notes.js';

/** A chunk ends at this many states, or after this much planning, to let the checkers' results and Ctrl-C in. */
const CHUNK_STATES = 1024;
const CHUNK_MS = 20;
/** The next chunk is queued before one is judged, so that the checkers never run dry. */
const CHUNKS_UNDER_WAY = 2;
const MAX_DIAGNOSES = 500;
/** How many states a trace file shows with their verdicts. */
const MAX_SAMPLES = 1000;

export interface TestedState {
  readonly state: LogState;
  readonly verdict: Verdict;
}

function* inChunks(points: Iterable<PlannedPoint>): Generator<PlannedPoint[]> {
  let [chunk, weight, startedMs] = [[] as PlannedPoint[], 0, performance.now()];
  for (const point of points) {
    chunk.push(point);
    weight += Math.max(point.states.length, 1);
    if (weight < CHUNK_STATES && performance.now() - startedMs <= CHUNK_MS) continue;
    yield chunk;
    [chunk, weight, startedMs] = [[], 0, performance.now()];
  }
  yield chunk;
}

/** The check of a log, which is a source that cannot be run again. Its `crashStates` are the distinct images. */
class LogCheck extends Check<CheckLogRequest> {
  readonly samples: TestedState[] = [];
  private readonly pools: CheckerPool[] = [];
  private readonly hashes = new Set<number>();
  private crashPoints = 0;
  /** An image is one state for each count of markers that it is tested with. */
  private states = 0;
  private accepted = 0;
  private hasRejected = false;

  constructor(
    request: CheckLogRequest,
    control: RunControl,
    private readonly opened: OpenLog,
    private readonly checker: CheckerChoice,
    private readonly plan: PlanSettings,
  ) {
    super(request, control, { reason: `the checker had timed out on ${MAX_RUNAWAYS} images (--timeout)` });
  }

  async explore(): Promise<void> {
    const { opened, plan, ledger } = this;
    const { signal } = this.control;
    const stretches = stretchesOf(opened.log, this.request);
    const checkersFor = (log: Log): CheckerPool => {
      signal?.throwIfAborted();
      return this.pools[this.pools.push(new CheckerPool(this.checker, log, this.request)) - 1];
    };
    const close = (): void => {
      for (const pool of this.pools) pool.close();
    };
    signal?.addEventListener('abort', close);
    try {
      const checkers = checkersFor(opened.log);
      const findings = new LogFindings(opened, checkers);
      await this.judgeAll(plannedPoints(opened, stretches, plan), checkers, findings);
      await this.requireSomethingTested(checkers);
      if (ledger.stopped) return;
      const onFinding = (finding: RawFinding): void => ledger.addFindings([finding], false);
      const bound = await findHiddenFaults({ opened, checkers, checkersFor, findings, stretches, plan, onFinding });
      if (bound) ledger.incomplete.add(bound);
    } finally {
      signal?.removeEventListener('abort', close);
      close();
    }
  }

  private async judgeAll(points: Iterable<PlannedPoint>, checkers: CheckerPool, findings: LogFindings): Promise<void> {
    const { ledger } = this;
    const submit = async (chunk: PlannedPoint[]): Promise<(PlannedPoint & { trials: QueuedState[] })[]> =>
      chunk.map((point) => ({ ...point, trials: point.states.map((state) => checkers.submit(state)) }));
    for await (const chunk of inOrder(inChunks(points), submit, () => CHUNKS_UNDER_WAY)) {
      await setImmediate();
      this.control.signal?.throwIfAborted();
      for (const { time, stretch, bounds, distribution, states, trials } of chunk) {
        this.crashPoints++;
        for (const bound of bounds) ledger.incomplete.add(bound);
        ledger.addDistribution(distribution);
        for (const [index, trial] of trials.entries()) {
          if (!trial.isDone) this.progress('checking', time, this.opened.log.trace.count);
          const verdict = trial.isDone ? trial.verdict : await checkers.verdictOf(trial);
          this.count(states[index], verdict);
          if (verdict) ledger.addFindings(await findings.add(stretch, states[index], verdict), false);
          // Until the checker has accepted an image, it may be the checker that is wrong.
          ledger.applyLimits(this.accepted > 0);
          if (!ledger.stopped && findings.diagnoses >= MAX_DIAGNOSES)
            ledger.stop(`it stopped after ${MAX_DIAGNOSES} kinds of failing state`);
          if (ledger.stopped) return;
        }
      }
    }
  }

  private count(state: LogState, verdict: Verdict): void {
    if (this.hashes.size >= MAX_REMEMBERED) this.hashes.clear();
    if (!this.hashes.has(state.hash)) this.ledger.counts.crashStates++;
    this.hashes.add(state.hash);
    this.states++;
    if (this.samples.length < MAX_SAMPLES) this.samples.push({ state, verdict });
    if (!verdict) this.accepted++;
    else if (verdict.isRunaway) this.ledger.runaways++;
    else this.hasRejected ||= verdict.aspect === 'rejects';
  }

  /** A checker that rejects everything, as one with a wrong argument does, has said nothing about crashes. */
  private async requireSomethingTested(checkers: CheckerPool): Promise<void> {
    if (this.states === 0)
      throw new InputError('nothing was tested: no store comes before or within the chosen regions');
    if (this.accepted > 0 || !this.hasRejected) return;
    const { analysed, log } = this.opened;
    const verdict = await checkers.test(logStateOf(analysed, analysed.prefixPlan(log.trace.count), log.markers.length));
    if (verdict?.aspect !== 'rejects') return;
    const advice =
      this.request.image === undefined ? 'whether the pool needs --image' : 'that --image is the right pool';
    throw new InputError(
      `the checker rejects every image, even the final one, which needs no crash; check its arguments, and ${advice}\n` +
        `On the final image it ${verdict.message}${verdict.found ? `: ${verdict.found}` : '.'}`,
    );
  }

  /** Looking for the source takes a while, so it is done only if there is something to show. */
  protected listingFor(findings: readonly RawFinding[]): Listing {
    return findings.length > 0
      ? new CSources(this.opened.log, this.request).listing
      : { root: '/', sites: [], files: [] };
  }

  protected account(summary: Summary, findings: readonly Finding[]): Account {
    const { log } = this.opened;
    const { strategy, seed, pairs, maxStates } = this.plan;
    const { checker, image, model = DEFAULT_MODEL, regions = [], skippedRegions = [], sources = [] } = this.request;
    const { sequelStates: _, spotStates: __, formatStates: ___, leakStates: ____, ...counts } = summary;
    const operations = log.markers.length + 1;
    const { states, accepted, crashPoints } = this;
    return {
      target: log.name,
      strategy,
      settings: {
        ...{ source: this.request.log, sourceDigest: log.digest, options: {}, workloads: [] },
        ...{ model, seed, dedupe: false, pairs, recoveryDepth: 0, maxStates },
        storeLog: { checker, ...(image === undefined ? {} : { image }), regions, skippedRegions, sources },
      },
      summary: {
        ...counts,
        ...{ workloads: 1, operations, uniqueOperations: operations },
        storeLog: { records: log.records, stores: log.stores, crashPoints },
      },
      coverage: { sites: 0, reached: 0, unreached: [] },
      notes: logNotes(log, this.checker, { states, accepted, images: summary.crashStates }, findings),
    };
  }
}

/** A report, and what a trace file needs besides. */
export interface CheckedLog {
  readonly report: Report;
  readonly opened: OpenLog;
  /** The first states that were tested. */
  readonly samples: readonly TestedState[];
}

/** Crashes the program that a log records, and has the user's checker judge each image. */
export async function checkLog(request: CheckLogRequest, control: RunControl = {}): Promise<CheckedLog> {
  const startedMs = performance.now();
  const { strategy = 'mech-2cp', pairs = false, maxStates = 1024, seed = 0 } = request;
  const cwd = resolve(request.cwd ?? '.');
  const checker = chooseChecker(request.checker, cwd);
  requireSourceFolders(request);
  // The exhaustive strategies promise every image.
  const opened = openLog(await readLog({ ...request, isExact: isExhaustive(strategy) }, control.signal));
  const check = new LogCheck({ ...request, cwd }, control, opened, checker, { strategy, pairs, maxStates, seed });
  return { report: await check.conclude(startedMs, () => check.explore()), opened, samples: check.samples };
}
