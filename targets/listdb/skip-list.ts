// Upper pointers are only shortcuts. A crash may leave any mix of their old and new values, and searches stay right,
// because every value leads forward to an entry that is never freed.
import { Entry, MAX_HEIGHT, type Tower } from './layout.js';

export interface Position {
  readonly key: number;
  readonly sequence: number;
}

/** By key, and within a key newest first. */
export function compare(a: Position, b: Position): number {
  return a.key - b.key || b.sequence - a.sequence;
}

export function successorOf(tower: Tower, level = 0): Entry | undefined {
  const address = tower.next.get(level);
  return address === 0 ? undefined : Entry.at(tower.$pm, address);
}

/** For each level, the last tower before a position. */
export function findPredecessors(head: Tower, position: Position): Tower[] {
  const predecessors: Tower[] = [];
  let tower = head;
  for (let level = MAX_HEIGHT - 1; level >= 0; level--) {
    let next = successorOf(tower, level);
    for (; next && compare(next, position) < 0; next = successorOf(tower, level)) tower = next.tower;
    predecessors.push(tower);
  }
  return predecessors.reverse();
}

/** The newest entry of the first key from `key` on. */
export function seek(head: Tower, key: number): Entry | undefined {
  return successorOf(findPredecessors(head, { key, sequence: Number.POSITIVE_INFINITY })[0]);
}

/** Links log entries into a skip list, and flushes nothing. Returns the first of each level, for the list's head. */
export function linkEntries(entries: readonly Entry[]): number[] {
  const successors = new Array<number>(MAX_HEIGHT).fill(0);
  for (const entry of entries.toSorted((a, b) => compare(b, a))) {
    for (let level = 0; level < entry.height; level++) {
      entry.tower.next.set(level, successors[level]);
      successors[level] = entry.$address;
    }
  }
  return successors;
}
