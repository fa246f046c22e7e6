import type { Finding } from '../contract/report.js';
import type { CheckerChoice } from './checkers/checker-choice.js';
import { firstMarkerThatFits } from './checkers/marker-variable.js';
import type { LogExploration } from './log-exploration.js';
import type { OpenLog } from './open-log.js';
import { MAX_CHOSEN_LINES, MAX_LINES_CUT_BY_WORD } from './run-tears.js';

function poolNotes({ log, pool, scene }: OpenLog): string[] {
  const notes: string[] = [];
  if (pool.bytes > log.poolBytes) {
    notes.push(`the image has ${pool.bytes} bytes, of which the log maps only the first ${log.poolBytes}`);
  }
  const last = scene.prefixPlan(log.trace.count);
  if (scene.hashOf(last) === scene.hashOf(scene.prefixPlan(0))) {
    const doubt = pool.file === undefined ? '' : '; --image must be a copy from before the run, not from after it';
    notes.push(`the pool is the same at the end of the log as at its start${doubt}`);
  }
  const unpersisted = last.point.stores.filter(({ matters }) => matters).length;
  if (unpersisted > 0 && !scene.model.hardware.eadr) {
    notes.push(`stores that are not both flushed and fenced by the end of the log: ${unpersisted}`);
  }
  return notes;
}

function stackNotes({ log }: OpenLog): string[] {
  const count = log.origins.filter((origin) => origin?.maker === 'cut-off').length;
  if (count === 0) return [];
  return [
    `stores whose stack ends inside a library, so that no line of yours can be blamed: ${count}; record with --log-stores-stacktraces-depth=20, or more if it was that`,
  ];
}

function runNotes({ log, scene }: OpenLog): string[] {
  const { firstPiece } = scene.model;
  const lines = [...log.wordOrders.keys()].map((store) => firstPiece[store + 1] - firstPiece[store]);
  const over = (limit: number, how: string): string[] => {
    const count = lines.filter((own) => own > limit).length;
    return count === 0 ? [] : [`runs of stores over more than ${limit} cache lines, ${how}: ${count}`];
  };
  return [
    ...over(MAX_LINES_CUT_BY_WORD, 'which were torn between lines but within only three'),
    ...over(MAX_CHOSEN_LINES, `which were torn at only ${MAX_CHOSEN_LINES} of them`),
  ];
}

function findingNotes(findings: readonly Finding[]): string[] {
  const notes: string[] = [];
  const firsts = findings.map(({ locations }) => locations.at(0));
  if (firsts.includes(undefined)) {
    notes.push(
      'the checker fails on the pool as it is at first; give that pool with --image, or leave its making out with --region or --skip-region',
    );
  }
  if (firsts.some((location) => location?.line === 0)) {
    notes.push(
      'a store has no source line; compile with -g, and give pmemcheck --log-stores-stacktraces=yes and a greater --log-stores-stacktraces-depth',
    );
  }
  if (firsts.some((location) => location && location.line > 0 && !location.code)) {
    notes.push('a source file was not found, or more than one has its name; --source DIR says where to look');
  }
  return notes;
}

/** What the reader of a log's report should know that is no finding. */
export function logNotes(
  opened: OpenLog,
  checker: CheckerChoice,
  { states, images, accepted }: LogExploration,
  findings: readonly Finding[],
): string[] {
  const { markers } = opened.log;
  const notes = [...poolNotes(opened), ...stackNotes(opened), ...runNotes(opened), ...findingNotes(findings)];
  if (states > 0 && accepted === 0)
    notes.push('the checker passed no crash image at all, so it may be at fault itself');
  if (checker.kind === 'command' && firstMarkerThatFits(markers, markers.length) > 0) {
    notes.push('the log has more markers than an environment can hold, so PMREORDER_MARKERS had only the latest');
  }
  if (states > images)
    notes.push(`tests of an earlier image with later markers, not counted above: ${states - images}`);
  return notes;
}
