import { type Judgement, OK } from '../../../contract/domain.js';
import { describe } from '../j-lang/print.js';
import type { FileSystemState } from '../state.js';
import { type Candidate, type Crash, either, explainNearest, matches } from './candidate.js';
import { findOverwrites, withTornBytes } from './overwrites.js';
import { ignoredTimes, recoveryTimes } from './times.js';

function moment({ index, operations }: Crash, at: number): string {
  if (at === index) return 'after the operation';
  return at === index - 1 ? 'before the operation' : `after operation ${at}, ${describe(operations[at])}`;
}

/** The live states from the last durable operation on, newest first. An operation that failed adds none. */
function prefixes(crash: Crash): Candidate[] {
  const { index, lastDurable } = crash;
  const candidates: Candidate[] = [];
  for (let at = index; at >= lastDurable; at--) {
    if (at === index && at > lastDurable && crash.outcomes[at] !== OK) continue;
    const state = crash.stateAfter(at);
    const stamps = at === index && at > lastDurable ? recoveryTimes(crash, crash.stateAfter(at - 1), state) : undefined;
    candidates.push({ state, when: moment(crash, at), tolerate: either(ignoredTimes(crash), stamps) });
  }
  return candidates;
}

/** The atomicities `operation` and `metadata`, and the exact state that a durable operation leaves. */
export function judgePrefix(recovered: FileSystemState, crash: Crash): Judgement {
  let candidates = prefixes(crash);
  const overwrites = crash.guarantee.atomicity === 'metadata' ? findOverwrites(crash) : [];
  if (overwrites.length > 0) candidates = candidates.map((candidate) => withTornBytes(candidate, overwrites));
  const isOneAtomicStep = candidates.length === 2 && crash.lastDurable === crash.index - 1 && overwrites.length === 0;
  if (isOneAtomicStep) return judgeStep(recovered, candidates[1], candidates[0]);
  return candidates.some((candidate) => matches(candidate, recovered))
    ? 'allowed'
    : explainNearest(candidates, recovered);
}

export function judgeStep(recovered: FileSystemState, before: Candidate, after: Candidate): Judgement {
  const isAfter = matches(after, recovered);
  if (matches(before, recovered)) return isAfter ? 'allowed' : 'before';
  return isAfter ? 'after' : explainNearest([after, before], recovered);
}
