import { resolve } from 'node:path';
import type { Report } from '../../contract/report.js';
import type { CheckLogRequest, RunControl } from '../../contract/request.js';
import { chooseChecker } from '../../execution/checkers/checker-choice.js';
import { readLog } from '../../execution/media.js';
import { type OpenLog, openLog } from '../../plans/log-states.js';
import { isExhaustive } from '../../plans/planner.js';
import { requireSourceFolders } from './c-sources.js';
import { LogCheck, type TestedState } from './log-check.js';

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
