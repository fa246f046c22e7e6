import { inodesOf, OUTSIDE_INODE, type Step } from '../command/steps.js';
import type { Slot } from '../disk.js';

/** Adds the directories through which the kept inodes have passed. */
function addDirectories(steps: readonly Step[], isKept: (inode: number) => boolean, added: Set<number>): void {
  const naming = steps.filter((step) => 'to' in step || 'from' in step).reverse();
  for (let size = -1; size < added.size; ) {
    size = added.size;
    for (const step of naming) {
      const inodes = inodesOf(step);
      if (!isKept(inodes[0]) && !(step.kind === 'exchange' && isKept(step.other))) continue;
      for (const inode of inodes) if (inode !== OUTSIDE_INODE && !isKept(inode)) added.add(inode);
    }
  }
}

/** Leaves out the steps on scratch files and on what stayed outside the folder, and numbers the rest anew. */
export function checkedSteps(
  steps: readonly Step[],
  firstLimit: number,
  isChecked: (inode: number) => boolean,
): Step[] {
  const added = new Set<number>();
  const isKept = (inode: number): boolean => isChecked(inode) || added.has(inode);
  addDirectories(steps, isKept, added);

  const numbers = new Map<number, number>();
  const inodeOf = (inode: number): number => numbers.get(inode) ?? inode;
  const slotOf = ({ directory, name }: Slot): Slot => ({ directory: inodeOf(directory), name });
  const kept: Step[] = [];
  const keptBefore: number[] = [];
  for (const step of steps) {
    keptBefore.push(kept.length);
    if ('inode' in step && !isKept(step.inode)) continue;
    if (step.kind === 'create') numbers.set(step.inode, firstLimit + numbers.size);
    const copy = { ...step };
    if ('inode' in copy) copy.inode = inodeOf(copy.inode);
    if ('other' in copy) copy.other = inodeOf(copy.other);
    if ('from' in copy && copy.from) copy.from = slotOf(copy.from);
    if ('to' in copy) copy.to = slotOf(copy.to);
    if ('began' in copy) copy.began = keptBefore[copy.began];
    kept.push(copy);
  }
  return kept;
}
