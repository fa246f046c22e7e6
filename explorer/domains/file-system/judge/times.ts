import { differingField, type Tolerance } from '../difference.js';
import { byPath, type FileSystemState } from '../state.js';
import { type Crash, isTime } from './candidate.js';

/** What the guarantee's `times` rule tolerates in every state. */
export function ignoredTimes({ guarantee }: Crash): Tolerance | undefined {
  return guarantee.times === 'ignored' ? isTime : undefined;
}

/** What it tolerates in the state after the operation: a time later than any live one, on what the operation changed. */
export function recoveryTimes(crash: Crash, before: FileSystemState, after: FileSystemState): Tolerance | undefined {
  if (crash.guarantee.times !== 'recovery') return undefined;
  return (field, expected, found) => {
    if (!isTime(field)) return false;
    const stamp = found[field] as number;
    if (after.tree.some(({ mtime = 0, ctime = 0 }) => mtime >= stamp || ctime >= stamp)) return false;
    if (!after.tree.includes(expected)) return false;
    const old = byPath(before.tree).get(expected.path);
    return !old || differingField(old, expected) !== undefined;
  };
}
