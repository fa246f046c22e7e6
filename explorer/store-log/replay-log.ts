import { InputError } from '../../annotations/input-error.js';
import type { Finding, Report } from '../contract/report.js';
import { planOf } from '../plans/crash-state.js';
import type { Replay } from '../tools/replay.js';
import { chooseChecker } from './checkers/checker-choice.js';
import { CheckerPool } from './checkers/checker-pool.js';
import { loadPool } from './initial-pool.js';
import type { LogState } from './log-states.js';
import { type OpenLog, openLog } from './open-log.js';

/** The log that a report was made from. In any other, the report's event numbers would mean nothing. */
export async function reopenLog({ settings }: Report, cwd?: string, signal?: AbortSignal): Promise<OpenLog> {
  const { source, model, storeLog } = settings;
  const opened = await openLog(
    { log: source, image: storeLog?.image, model, cwd, digest: settings.sourceDigest },
    signal,
  );
  if (opened.digest === settings.sourceDigest) return opened;
  const changed = storeLog?.image === undefined ? source : `${source} or ${storeLog.image}`;
  throw new InputError(`${changed} has changed since the report was made; run \`afterimage check-log\` again`);
}

function stateOf({ scene, log }: OpenLog, { id, reproduction }: Finding): LogState {
  if (!reproduction?.crashes.length || reproduction.operationIndex > log.markers.length) {
    throw new InputError(`the finding ${id} has no crash state in this log`);
  }
  const plan = planOf(scene, reproduction.crashes[0]);
  return { ...plan, hash: scene.hashOf(plan), markerCount: reproduction.operationIndex };
}

/** The whole pool as a finding's crash left it. */
export function imageOf(opened: OpenLog, finding: Finding): Uint8Array {
  const { scene, pool, touched } = opened;
  const image = loadPool(pool);
  const memory = new Uint8Array(scene.timeline.memory.buffer);
  scene.withImage(stateOf(opened, finding), () => {
    for (const { start, end } of touched) image.set(memory.subarray(start, Math.min(end, pool.bytes)), start);
  });
  return image;
}

/** Runs a checker on a finding's crash state. */
export async function replayInLog(
  opened: OpenLog,
  finding: Finding,
  checker: string,
  { cwd = process.cwd(), signal }: { cwd?: string; signal?: AbortSignal } = {},
): Promise<Replay> {
  const checkers = new CheckerPool(chooseChecker(checker, cwd), opened, { jobs: 1, cwd });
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
