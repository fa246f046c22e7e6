import type { CrashContext, Mismatch } from '../../domain.js';
import type { FileGuarantee } from '../contract.js';
import { type Difference, differences, distance, type Field, statesMatch, type Tolerance } from '../difference.js';
import { explainFirst } from '../explain.js';
import type { FileOperation } from '../operation.js';
import type { FileSystemState } from '../state.js';

export type Crash = CrashContext<FileOperation, FileSystemState, FileGuarantee>;

/** A state that the guarantee allows, give or take what `tolerate` accepts. */
export interface Candidate {
  readonly state: FileSystemState;
  /** Ends the sentence "as it was ...". */
  readonly when: string;
  readonly tolerate?: Tolerance;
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
  let nearest: { when: string; found: Difference[] } | undefined;
  for (const { state, tolerate, when } of candidates) {
    const found = differences(state, recovered, tolerate);
    if (!nearest || distance(found) < distance(nearest.found)) nearest = { when, found };
  }
  const { when, found } = nearest as NonNullable<typeof nearest>;
  const mismatch = explainFirst(found);
  const note = candidates.length > 1 ? `the nearest allowed state is the one ${when}` : `as it was ${when}`;
  return { ...mismatch, expected: `${mismatch.expected} (${note})` };
}
