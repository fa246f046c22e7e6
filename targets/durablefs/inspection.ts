// What the checker asks of a recovered system, beside system calls.
import { DirectoryFile } from '../shared/directory-file.js';
import { kindOfMode } from '../shared/modes.js';
import { BLOCK_BYTES, indexOf, isBeforeEnd, locateBlock, type TreeFile, walkFile } from '../shared/radix-tree.js';
import { BLOCK_BITMAP, INODE_BITMAP, inodeAround, inodeAt, LogRecord, ROOT_INO } from './layout.js';
import { blockPool, inodePool, type Volume } from './volume.js';

export interface FileState extends TreeFile {
  readonly blocks: number;
}

/** Not owned: free blocks and inodes, log slots outside the log, slack in directories, and bytes past a file's end. */
export function owns(volume: Volume, fileOf: (ino: number) => FileState, address: number): boolean {
  const { pm, pointers, geometry, inodes, blocks, log } = volume;
  if (address < geometry.logAddress) return inodeAround(address) < 0 || inodes.has(inodeAround(address));
  if (indexOf(address) < geometry.firstDataBlock) {
    return log.ring.liveSlots().includes(Math.floor((address - geometry.logAddress) / LogRecord.size));
  }
  if (!blocks.has(indexOf(address))) return false;
  for (const ino of inodes.used()) {
    const file = fileOf(ino);
    const place = locateBlock(pointers, file, address);
    if (!place) continue;
    const isRecords = place.level === 0 && kindOfMode(inodeAt(pm, ino).mode) === 'directory';
    return isRecords ? new DirectoryFile(pm, pointers, file).owns(address) : isBeforeEnd(address, place, file.size);
  }
  // An open transaction has replaced it, and a crash would bring it back.
  return true;
}

/** The committed metadata is exact: the bitmaps, block counts and link counts agree with the trees and the names. */
export function audit({ pm, geometry }: Volume): void {
  const inodes = inodePool(geometry).load(pm, INODE_BITMAP);
  const reachable = blockPool(geometry);
  const names = new Map([[ROOT_INO, 1]]);
  for (const ino of inodes.used()) {
    const inode = inodeAt(pm, ino);
    const freeBefore = reachable.freeCount;
    walkFile(pm, inode, (block) => reachable.claim(block / BLOCK_BYTES));
    const held = freeBefore - reachable.freeCount;
    if (inode.blocks !== held) throw new Error(`inode ${ino} counts ${inode.blocks} blocks but has ${held}`);
    if (kindOfMode(inode.mode) !== 'directory') continue;
    for (const entry of new DirectoryFile(pm, pm, inode).list()) {
      if (!inodes.has(entry.ino)) throw new Error(`inode ${entry.ino} has a name, but is marked free`);
      names.set(entry.ino, (names.get(entry.ino) ?? 0) + 1);
    }
  }
  for (const ino of inodes.used()) {
    const [links, count] = [inodeAt(pm, ino).links, names.get(ino) ?? 0];
    if (links !== count) throw new Error(`inode ${ino} has ${links} links but ${count} names`);
  }
  blockPool(geometry).load(pm, BLOCK_BITMAP).requireExactly(reachable);
}
