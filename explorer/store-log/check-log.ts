import { resolve } from 'node:path';
import { type Finding, REPORT_VERSION, type Report, type RunSettings, type Summary } from '../contract/report.js';
import type { RunControl } from '../contract/request.js';
import { Acceptance } from '../findings/acceptance.js';
import type { PlanSettings } from '../plans/planner.js';
import { Presenter } from '../run/presenter.js';
import { CSources, requireSourceFolders } from './c-sources.js';
import { chooseChecker } from './checkers/checker-choice.js';
import { CheckerPool } from './checkers/checker-pool.js';
import { findHiddenFaults } from './hidden-faults.js';
import { LogExploration, type TestedState } from './log-exploration.js';
import { logNotes } from './log-notes.js';
import { plannedPoints } from './log-states.js';
import { type OpenLog, openLog } from './open-log.js';
import { stretchesOf } from './regions.js';
import type { CheckLogRequest } from './request.js';

/** A report, and what a trace file needs besides. */
export interface CheckedLog {
  readonly report: Report;
  readonly opened: OpenLog;
  /** The first states that were tested. */
  readonly samples: readonly TestedState[];
}

function settingsOf(request: CheckLogRequest, { digest }: OpenLog, plan: PlanSettings): RunSettings {
  const { log, checker, image, model = 'x86', regions = [], skippedRegions = [], sources = [] } = request;
  return {
    source: log,
    sourceDigest: digest,
    options: {},
    workloads: [],
    model,
    seed: plan.seed,
    dedupe: false,
    pairs: plan.pairs,
    recoveryDepth: 0,
    maxStates: plan.maxStates,
    storeLog: { checker, ...(image === undefined ? {} : { image }), regions, skippedRegions, sources },
  };
}

function summaryOf({ log }: OpenLog, exploration: LogExploration, interrupted: boolean, durationMs: number): Summary {
  const incomplete = [...exploration.incomplete, ...(interrupted ? ['it was interrupted'] : [])];
  return {
    workloads: 1,
    operations: log.markers.length + 1,
    uniqueOperations: log.markers.length + 1,
    crashStates: exploration.images,
    mechanismStates: 0,
    finalStates: 0,
    recoveryStates: 0,
    unsupported: {},
    endedEarly: 0,
    complete: incomplete.length === 0,
    incomplete,
    interrupted,
    durationMs,
    storeLog: { records: log.records, stores: log.stores, crashPoints: exploration.crashPoints },
  };
}

function presented(opened: OpenLog, exploration: LogExploration, request: CheckLogRequest): Finding[] {
  const findings = exploration.findings.all;
  if (findings.length === 0) return [];
  const sources = new CSources(opened, request);
  const presenter = new Presenter(sources.listing, resolve(request.cwd ?? '.'));
  const accepted = new Acceptance(request.accepted);
  return findings.map((finding) => presenter.finding(sources.place(finding), accepted));
}

/** Crashes the program that a store log records, and has the user's checker judge each image. */
export async function checkLog(request: CheckLogRequest, control: RunControl = {}): Promise<CheckedLog> {
  const startedMs = performance.now();
  const { strategy = 'mech-2cp', pairs = false, maxStates = 1024, seed = 0, cwd = process.cwd() } = request;
  const plan = { strategy, pairs, maxStates, seed };
  const { signal } = control;
  const checker = chooseChecker(request.checker, cwd);
  requireSourceFolders(request);
  const opened = await openLog(request, signal);
  const stretches = stretchesOf(opened.log, request);

  const pools: CheckerPool[] = [];
  const checkersFor = (log: OpenLog): CheckerPool => {
    signal?.throwIfAborted();
    return pools[pools.push(new CheckerPool(checker, log, request)) - 1];
  };
  const close = (): void => {
    for (const pool of pools) pool.close();
  };
  const checkers = new CheckerPool(checker, opened, request);
  pools.push(checkers);
  const exploration = new LogExploration(opened, checkers, request, control);
  let interrupted = false;
  signal?.addEventListener('abort', close);
  try {
    signal?.throwIfAborted();
    const hasEnded = await exploration.run(plannedPoints(opened, stretches, plan));
    const { findings, images: position } = exploration;
    const bound =
      hasEnded && (await findHiddenFaults({ opened, checkers, checkersFor, findings, stretches, plan, position }));
    if (bound) exploration.incomplete.add(bound);
  } catch (error) {
    if (!signal?.aborted) throw error;
    interrupted = true;
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }

  const findings = presented(opened, exploration, request);
  const report: Report = {
    version: REPORT_VERSION,
    target: opened.name,
    strategy,
    settings: settingsOf(request, opened, plan),
    summary: summaryOf(opened, exploration, interrupted, Math.round(performance.now() - startedMs)),
    findings,
    coverage: { sites: 0, reached: 0, unreached: [] },
    distribution: { inFlight: exploration.inFlight, unprotected: exploration.inFlight },
    notes: logNotes(opened, checker, exploration, findings),
  };
  return { report, opened, samples: exploration.samples };
}
