import type { PoolLog } from '../../../tracer/log.js';
import type { Finding } from '../../contract/report.js';
import type { CheckerChoice } from '../../execution/checkers/checker-choice.js';

function findingNotes({ advice }: PoolLog, findings: readonly Finding[]): string[] {
  const notes: string[] = [];
  const firsts = findings.map(({ locations }) => locations.at(0));
  if (firsts.includes(undefined)) {
    notes.push(
      'the checker fails on the pool as it is at first; give that pool with --image, or leave its making out with --region or --skip-region',
    );
  }
  if (firsts.some((location) => location?.line === 0)) {
    notes.push(`a store has no source line; ${advice.noLine}`);
  }
  if (firsts.some((location) => location && location.line > 0 && !location.code)) {
    notes.push('a source file was not found, or more than one has its name; --source DIR says where to look');
  }
  return notes;
}

/** What the reader of a log's report should know that is no finding. */
export function logNotes(
  log: PoolLog,
  checker: CheckerChoice,
  retests: number,
  findings: readonly Finding[],
): string[] {
  const { always, forCommands } = log.notes();
  const notes = [...always, ...findingNotes(log, findings)];
  if (checker.kind === 'command') notes.push(...forCommands);
  if (retests > 0) notes.push(`tests of an earlier image with later markers, not counted above: ${retests}`);
  return notes;
}
