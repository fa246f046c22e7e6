import type { FileKind, Pm } from 'afterimage';
import { FileType, Inode } from './layout.js';

const DTIME_OFFSET = Inode.offsetOf('i_dtime');
const MODE_OFFSET = Inode.offsetOf('i_mode');
const LINKS_OFFSET = Inode.offsetOf('i_links_count');

/** Takes an address and makes no view, because mounting asks this of every slot. */
export function isFreeSlot(pm: Pm, slot: number): boolean {
  if (pm.readU16(slot + LINKS_OFFSET) !== 0) return false;
  return pm.readU16(slot + MODE_OFFSET) === 0 || pm.readU32(slot + DTIME_OFFSET) !== 0;
}

export function kindOf(inode: Inode): FileKind {
  const type = inode.i_mode & FileType.Mask;
  if (type === FileType.Regular) return 'file';
  if (type === FileType.Directory) return 'directory';
  if (type === FileType.Symlink) return 'symlink';
  throw new Error(`the inode at ${inode.$address} has no file type`);
}

export function setTimes(inode: Inode, now: number): void {
  inode.i_ctime = now;
  inode.i_mtime = now;
}

/** Makes an empty file with one link. Fields that nothing ever sets, such as the owner, stay zero. */
export function initialiseInode(inode: Inode, mode: number, now: number): void {
  inode.height = 0;
  inode.i_flags = 0;
  inode.root = 0;
  inode.i_size = 0;
  setTimes(inode, now);
  inode.i_dtime = 0;
  inode.i_mode = mode;
  inode.i_links_count = 1;
  inode.i_blocks = 0;
  inode.i_generation += 1;
  inode.i_atime = now;
}
