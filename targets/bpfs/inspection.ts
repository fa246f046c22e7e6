// What the checker asks of a recovered system, beside system calls.
import { kindOfMode } from '../shared/modes.js';
import { BLOCK_BYTES, indexOf, isBeforeEnd, locateBlock } from '../shared/radix-tree.js';
import { takeCensus } from './census.js';
import { anchorOf, INODE_FILE, Inode, inodeAt, ROOT_INO } from './layout.js';
import type { Volume } from './volume.js';

function ownsInInodeFile({ pm, census }: Volume, offset: number): boolean {
  const ino = ROOT_INO + Math.floor(offset / Inode.size);
  if (!census.inodes.has(ino)) return false;
  const isRoot = offset % Inode.size < Inode.offsetOf('size');
  return !isRoot || inodeAt(pm, ino).size > 0;
}

/** Not owned: free blocks and inodes, slack in directories, and the bytes and pointers past the end of a file. */
export function owns(volume: Volume, address: number): boolean {
  if (address < BLOCK_BYTES) return true;
  const { pm, census } = volume;
  if (!census.blocks.has(indexOf(address))) return false;
  for (const ino of [INODE_FILE, ...census.links.keys()]) {
    const file = anchorOf(pm, ino);
    const place = locateBlock(pm, file, address);
    if (!place) continue;
    if (!isBeforeEnd(address, place, file.size)) return false;
    if (place.level > 0) return true;
    if (ino === INODE_FILE) return ownsInInodeFile(volume, place.index * BLOCK_BYTES + (address % BLOCK_BYTES));
    return kindOfMode(inodeAt(pm, ino).mode) !== 'directory' || volume.directory(ino).owns(address);
  }
  return false;
}

/** No block has two owners, no directory has two names, and what DRAM holds agrees with the tree. */
export function audit({ pm, census }: Volume): void {
  const orphans = [...census.links].filter(([, count]) => count === 0).map(([ino]) => ino);
  const found = takeCensus(pm, orphans);
  census.blocks.requireExactly(found.blocks);
  census.inodes.requireExactly(found.inodes);
  for (const [ino, names] of found.links) {
    const allowed = kindOfMode(inodeAt(pm, ino).mode) === 'directory' ? Math.min(names, 1) : census.links.get(ino);
    if (names !== allowed) throw new Error(`inode ${ino} has ${names} names, and should have ${allowed}`);
  }
}
