import { InputError } from '../../annotations/input-error.js';
import type { FolderLog, PoolLog } from '../../tracer/log.js';
import type { Finding, Report } from '../contract/report.js';
import type { CheckerChoice } from '../execution/checkers/checker-choice.js';
import { CheckerPool } from '../execution/checkers/checker-pool.js';
import { liveStatesOf } from '../execution/checkers/live-states.js';
import { readLog } from '../execution/media.js';
import { logOfRecording, readRecording } from '../execution/recordings.js';
import { planOf } from '../plans/crash-state.js';
import { type LogState, logStateOf, type OpenLog, openLog } from '../plans/log-states.js';
import type { Replay } from './replay.js';

/** The log that a report was made from. In any other, the report's event numbers would mean nothing. */
export async function reopenLog({ settings }: Report, cwd?: string, signal?: AbortSignal): Promise<OpenLog<PoolLog>> {
  const { source, model, storeLog } = settings;
  const log = await readLog({ log: source, image: storeLog?.image, model, cwd, digest: settings.sourceDigest }, signal);
  if (log.digest === settings.sourceDigest) return openLog(log);
  const changed = storeLog?.image === undefined ? source : `${source} or ${storeLog.image}`;
  throw new InputError(`${changed} has changed since the report was made; run \`afterimage check-log\` again`);
}

/** The same for a report of a command. */
export async function reopenRecording({ settings }: Report, cwd: string = process.cwd()): Promise<OpenLog<FolderLog>> {
  const file = settings.command?.recording;
  if (file === undefined)
    throw new InputError('the run saved no recording; run `afterimage check-command` again with --save-recording FILE');
  const log = await logOfRecording(await readRecording(file, cwd), settings.model, settings.seed);
  if (log.digest === settings.sourceDigest) return openLog(log);
  throw new InputError(`${file} has changed since the report was made; check it again with --recording`);
}

function stateOf({ analysed, log }: OpenLog, { id, reproduction }: Finding): LogState {
  if (!reproduction?.crashes.length || reproduction.operationIndex > log.markers.length) {
    throw new InputError(`the finding ${id} has no crash state in this log`);
  }
  return logStateOf(analysed, planOf(analysed, reproduction.crashes[0]), reproduction.operationIndex);
}

/** The whole pool as a finding's crash left it. */
export function imageOf(opened: OpenLog<PoolLog>, finding: Finding): Uint8Array {
  return opened.log.inMemory.imageOf(stateOf(opened, finding));
}

/** Writes the folder as a finding's crash left it. */
export function saveFolderOf(
  opened: OpenLog<FolderLog>,
  finding: Finding,
  path: string,
  signal?: AbortSignal,
): Promise<void> {
  return opened.log.save(stateOf(opened, finding), path, signal);
}

/** Runs a checker, or an observer, on a finding's crash state. */
export async function replayInLog(
  opened: OpenLog,
  finding: Finding,
  checker: CheckerChoice,
  { cwd = process.cwd(), signal, observes = false }: { cwd?: string; signal?: AbortSignal; observes?: boolean } = {},
): Promise<Replay> {
  const checkers = new CheckerPool(checker, opened.log, { jobs: 1, cwd });
  signal?.addEventListener('abort', checkers.close);
  try {
    const state = stateOf(opened, finding);
    if (observes) await checkers.observe(liveStatesOf(opened));
    const failure = await checkers.test(state);
    const verdict = failure && (await checkers.detailed(state, failure));
    const observed = verdict && {
      check: verdict.check,
      message: `the ${observes ? 'observer' : 'checker'} ${verdict.message}`,
      expected: verdict.expected,
      found: verdict.found,
    };
    return { finding, observed, reproduced: verdict !== undefined, sourceChanged: false };
  } finally {
    signal?.removeEventListener('abort', checkers.close);
    checkers.close();
  }
}
