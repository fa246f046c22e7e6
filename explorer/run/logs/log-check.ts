import { setImmediate } from 'node:timers/promises';
import type { Log } from '../../../tracer/log.js';
import type { LogCheckRequest } from '../../contract/log-request.js';
import type { Finding, Report, RunSettings, Summary } from '../../contract/report.js';
import type { RunControl } from '../../contract/request.js';
import type { CheckerChoice } from '../../execution/checkers/checker-choice.js';
import { CheckerPool, type QueuedState } from '../../execution/checkers/checker-pool.js';
import type { Verdict } from '../../execution/checkers/runner.js';
import type { LogFindings } from '../../findings/logs/log-findings.js';
import { type LogState, logStateOf, MAX_REMEMBERED, type OpenLog, type PlannedPoint } from '../../plans/log-states.js';
import type { PlanSettings } from '../../plans/planner.js';
import { type Account, Check } from '../check.js';
import { MAX_RUNAWAYS } from '../jobs/job.js';
import { inOrder } from '../scheduler.js';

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

/** A report, and what a trace file needs besides. */
export interface CheckedLog<Source extends Log> {
  readonly report: Report;
  readonly opened: OpenLog<Source>;
  /** The first states that were tested. */
  readonly samples: readonly TestedState[];
}

export interface OwnAccount {
  readonly settings: Pick<RunSettings, 'source' | 'model' | 'storeLog' | 'command'>;
  readonly notes: readonly string[];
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

export function planSettingsOf(request: LogCheckRequest): PlanSettings {
  const { strategy = 'mech-2cp', pairs = false, maxStates = 1024, seed = 0 } = request;
  return { strategy, pairs, maxStates, seed };
}

/** The check of a log, which is a source that cannot be run again. Its `crashStates` are the distinct images. */
export abstract class LogCheck<Request extends LogCheckRequest, Source extends Log> extends Check<Request> {
  readonly samples: TestedState[] = [];
  protected readonly plan: PlanSettings;
  /** An image is one state for each count of markers that it is tested with. */
  protected states = 0;
  protected accepted = 0;
  protected hasRejected = false;
  private readonly pools: CheckerPool[] = [];
  private readonly hashes = new Set<number>();
  private crashPoints = 0;

  constructor(
    request: Request,
    control: RunControl,
    protected readonly opened: OpenLog<Source>,
    protected readonly checker: CheckerChoice,
  ) {
    super(request, control, { reason: `the checker had timed out on ${MAX_RUNAWAYS} images (--timeout)` });
    this.plan = planSettingsOf(request);
  }

  /** Has the source's states judged. */
  protected abstract search(checkers: CheckerPool): Promise<void>;

  /** What only this source's reports have. */
  protected abstract ownAccount(findings: readonly Finding[]): OwnAccount;

  async run(startedMs: number): Promise<CheckedLog<Source>> {
    const { signal } = this.control;
    const close = (): void => {
      for (const pool of this.pools) pool.close();
    };
    signal?.addEventListener('abort', close);
    try {
      const report = await this.conclude(startedMs, () => this.search(this.checkersFor(this.opened.log)));
      return { report, opened: this.opened, samples: this.samples };
    } finally {
      signal?.removeEventListener('abort', close);
      close();
    }
  }

  protected checkersFor(log: Log): CheckerPool {
    this.control.signal?.throwIfAborted();
    return this.pools[this.pools.push(new CheckerPool(this.checker, log, this.request)) - 1];
  }

  /** The image that needs no crash, after all markers. */
  protected get finalState(): LogState {
    const { analysed, log } = this.opened;
    return logStateOf(analysed, analysed.prefixPlan(log.trace.count), log.markers.length);
  }

  protected async judgeAll(
    points: Iterable<PlannedPoint>,
    checkers: CheckerPool,
    findings: LogFindings,
  ): Promise<void> {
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

  protected account(summary: Summary, findings: readonly Finding[]): Account {
    const { log } = this.opened;
    const { strategy, seed, pairs, maxStates } = this.plan;
    const { sequelStates: _, spotStates: __, formatStates: ___, leakStates: ____, ...counts } = summary;
    const operations = log.markers.length + 1;
    const { states, accepted, crashPoints } = this;
    const own = this.ownAccount(findings);
    const { source, model, ...flags } = own.settings;
    const notes = [...own.notes];
    if (states > 0 && accepted === 0)
      notes.push('the checker passed no crash image at all, so it may be at fault itself');
    return {
      target: log.name,
      strategy,
      settings: {
        ...{ source, sourceDigest: log.digest, options: {}, workloads: [] },
        ...{ model, seed, dedupe: false, pairs, recoveryDepth: 0, maxStates, ...flags },
      },
      summary: {
        ...counts,
        ...{ workloads: 1, operations, uniqueOperations: operations },
        storeLog: { records: log.records, stores: log.stores, crashPoints },
      },
      coverage: { sites: 0, reached: 0, unreached: [] },
      notes,
    };
  }
}
