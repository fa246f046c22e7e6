import { kindOfMode } from '../shared/modes.js';
import { Directory } from './directories.js';
import { blocksIn, type Inodes } from './inodes.js';
import { DIRECT_POINTERS, ROOT_INO } from './layout.js';

/** All that can be reached is marked in use, and has one owner. Leaks pass. */
export function audit(inodes: Inodes): void {
  const reached = new Set([ROOT_INO]);
  const owned = new Set<number>();
  for (const ino of reached) {
    if (!inodes.numbers.has(ino)) throw new Error(`inode ${ino} is in use, but is marked free`);
    const inode = inodes.get(ino);
    const data = Array.from({ length: blocksIn(inode.size) }, (_, index) => inodes.blockAt(inode, index));
    for (const block of [...data, ...inode.pointers.slice(DIRECT_POINTERS)].filter(Boolean)) {
      if (!inodes.blocks.has(block)) throw new Error(`block ${block} is in use, but is marked free`);
      if (owned.has(block)) throw new Error(`block ${block} has two owners`);
      owned.add(block);
    }
    if (kindOfMode(inode.mode) === 'directory')
      for (const entry of new Directory(inodes, ino).entries.values()) reached.add(entry.ino);
  }
}
