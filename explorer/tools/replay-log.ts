import { InputError } from '../../annotations/input-error.js';
import type { Finding, Report } from '../contract/report.js';
import { chooseChecker } from '../execution/checkers/checker-choice.js';
import { CheckerPool } from '../execution/checkers/checker-pool.js';
import { readLog } from '../execution/media.js';
import { planOf } from '../plans/crash-state.js';
import { type LogState, logStateOf, type OpenLog, openLog } from '../plans/log-states.js';
import type { Replay } from './replay.js';

/** The log that a report was made from. In any other, the report's event numbers would mean nothing. */
export async function reopenLog({ settings }: Report, cwd?: string, signal?: AbortSignal): Promise<OpenLog> {
  const { source, model, storeLog } = settings;
  const log = await readLog({ log: source, image: storeLog?.image, model, cwd, digest: settings.sourceDigest }, signal);
  if (log.digest === settings.sourceDigest) return openLog(log);
  const changed = storeLog?.image === undefined ? source : `${source} or ${storeLog.image}`;
  throw new InputError(`${changed} has changed since the report was made; run \`afterimage check-log\` again`);
}

function stateOf({ analysed, log }: OpenLog, { id, reproduction }: Finding): LogState {
  if (!reproduction?.crashes.length || reproduction.operationIndex > log.markers.length) {
    throw new InputError(`the finding ${id} has no crash state in this log`);
  }
  return logStateOf(analysed, planOf(analysed, reproduction.crashes[0]), reproduction.operationIndex);
}

/** The whole pool as a finding's crash left it. */
export function imageOf(opened: OpenLog, finding: Finding): Uint8Array {
  return opened.log.imageOf(stateOf(opened, finding));
}

/** Runs a checker on a finding's crash state. */
export async function replayInLog(
  opened: OpenLog,
  finding: Finding,
  checker: string,
  { cwd = process.cwd(), signal }: { cwd?: string; signal?: AbortSignal } = {},
): Promise<Replay> {
  const checkers = new CheckerPool(chooseChecker(checker, cwd), opened.log, { jobs: 1, cwd });
  signal?.addEventListener('abort', checkers.close);
  try {
    const verdict = await checkers.test(stateOf(opened, finding));
    const observed = verdict && {
      check: verdict.check,
      message: `the checker ${verdict.message}`,
      found: verdict.found,
    };
    return { finding, observed, reproduced: verdict !== undefined, sourceChanged: false };
  } finally {
    signal?.removeEventListener('abort', checkers.close);
    checkers.close();
  }
}
