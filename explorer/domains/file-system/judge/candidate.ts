import type { CrashContext, Mismatch } from '../../../contract/domain.js';
import type { FileGuarantee } from '../contract.js';
import { differences, distance, type Field, statesMatch, type Tolerance } from '../difference.js';
import { explainFirst } from '../explain.js';
import type { FileOperation } from '../operation.js';
import type { Entry, FileSystemState } from '../state.js';

export type Crash = CrashContext<FileOperation, FileSystemState, FileGuarantee>;

/** A state that the guarantee allows, give or take what `tolerate` accepts. */
export interface Candidate {
  readonly state: FileSystemState;
  /** Ends the sentence "as it was ...". */
  readonly when: string;
  readonly tolerate?: Tolerance;
  /** The first byte of a file that `tolerate` does not accept, where that may not be the first to differ. */
  readonly firstWrongByte?: (expected: Entry, found: Entry) => number;
}

export function matches({ state, tolerate }: Candidate, recovered: FileSystemState): boolean {
  return statesMatch(state, recovered, tolerate);
}

export function either(first: Tolerance | undefined, second: Tolerance | undefined): Tolerance | undefined {
  if (!first || !second) return first ?? second;
  return (field, expected, found) => first(field, expected, found) || second(field, expected, found);
}

export function isTime(field: Field): field is 'mtime' | 'ctime' {
  return field === 'mtime' || field === 'ctime';
}

/** Explains a state that matches no candidate, against the nearest. Of equally near ones, the first is taken. */
export function explainNearest(candidates: readonly Candidate[], recovered: FileSystemState): Mismatch {
  const { when, found, firstWrongByte } = candidates
    .map((candidate) => ({ ...candidate, found: differences(candidate.state, recovered, candidate.tolerate) }))
    .reduce((nearest, next) =>
      distance(next.found, next.tolerate) < distance(nearest.found, nearest.tolerate) ? next : nearest,
    );
  const [first] = found;
  if (first.what === 'contents' && firstWrongByte)
    found[0] = { ...first, offset: firstWrongByte(first.expected, first.found) };
  const mismatch = explainFirst(found);
  const note = candidates.length > 1 ? `the nearest allowed state is the one ${when}` : `as it was ${when}`;
  return { ...mismatch, expected: `${mismatch.expected} (${note})` };
}
