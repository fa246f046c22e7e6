import { operationTime } from '../../../contract/clock.js';
import type { Tree } from '../state.js';
import type { Inode } from './namespace.js';

/**
 * Sentences on each mtime that one change has set and a later one has not. Times are a file system's own affair, and one that
 * keeps none, or none for directories, gets no sentence. `kinds` are those of the operations so far.
 */
export function staleTimes(tree: Tree, inodes: readonly Inode[], kinds: readonly string[]): string[] {
  return tree.flatMap(({ mtime, kind }, position) => {
    const { changedBy } = inodes[position];
    const setter = mtime === undefined ? -1 : changedBy.lastIndexOf(mtime - operationTime(0));
    if (setter < 0 || setter === changedBy.length - 1) return [];
    return [`${kinds[changedBy[setter + 1]]} changed a ${kind} and left its mtime as it was, with no crash`];
  });
}
