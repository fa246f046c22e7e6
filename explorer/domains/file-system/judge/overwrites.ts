import { OK } from '../../../contract/domain.js';
import { bytesBetween, type Contents, firstDifferingByte, NO_CONTENTS } from '../contents.js';
import type { Tolerance } from '../difference.js';
import { PAGE_BYTES } from '../operation.js';
import type { Entry } from '../state.js';
import { type Candidate, type Crash, either } from './candidate.js';

/** A write that changed bytes below a file's size, as seen through one of the file's names. */
interface Overwrite {
  readonly old: Entry;
  readonly current: Entry;
}

const contentsOf = (entry: Entry): Contents => entry.contents ?? NO_CONTENTS;

function isSameFile(left: Entry, right: Entry): boolean {
  return left.ino === undefined ? left.path === right.path : left.ino === right.ino;
}

/** The overwrites of all the operations that the crash may have caught unfinished. */
export function findOverwrites(crash: Crash): Overwrite[] {
  const overwrites: Overwrite[] = [];
  for (let index = crash.lastDurable + 1; index <= crash.index; index++) {
    if (crash.operations[index].kind !== 'write' || crash.outcomes[index] !== OK) continue;
    const after = crash.stateAfter(index).tree;
    // A write changes no name, so the two trees are parallel.
    crash.stateAfter(index - 1).tree.forEach((old, position) => {
      const current = after[position] ?? old;
      const offset = firstDifferingByte(contentsOf(old), contentsOf(current));
      if (offset >= 0 && offset < (old.size ?? 0)) overwrites.push({ old, current });
    });
  }
  return overwrites;
}

/** The first byte of `found` that is neither as `expected` has it, nor the old or new value of an overwrite, or -1. */
function firstStrayByte(overwrites: readonly Overwrite[], expected: Entry, found: Entry): number {
  const relevant = overwrites.filter(({ old }) => isSameFile(old, expected));
  for (let start = 0; ; start += PAGE_BYTES) {
    start = firstDifferingByte(contentsOf(expected), contentsOf(found), start);
    if (start < 0) return -1;
    const page = (entry: Entry): Uint8Array => bytesBetween(contentsOf(entry), start, start + PAGE_BYTES);
    const [wanted, got] = [page(expected), page(found)];
    const pairs = relevant.map(({ old, current }) => ({ size: old.size ?? 0, old: page(old), current: page(current) }));
    for (let index = 0; index < PAGE_BYTES; index++) {
      const byte = got[index];
      if (byte === wanted[index]) continue;
      const isTorn = pairs.some(
        ({ size, old, current }) =>
          start + index < size && old[index] !== current[index] && (byte === old[index] || byte === current[index]),
      );
      if (!isTorn) return start + index;
    }
  }
}

/** The same candidate, but with each overwritten byte either old or new. */
export function withTornBytes(candidate: Candidate, overwrites: readonly Overwrite[]): Candidate {
  const firstWrongByte = (expected: Entry, found: Entry): number => firstStrayByte(overwrites, expected, found);
  const torn: Tolerance = (field, expected, found) => field === 'contents' && firstWrongByte(expected, found) < 0;
  return { ...candidate, firstWrongByte, tolerate: either(candidate.tolerate, torn) };
}
