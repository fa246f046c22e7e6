import { type Pm, struct, u32, u64, type View } from 'afterimage';
import { BLOCK_BYTES, blockAt, indexOf } from '../shared/radix-tree.js';

export const MAGIC = 0xb9f5;

/** In block 0, the only one that never moves. Its root and size are those of the inode file. */
export const Superblock = struct('bpfs_super', { root: u64, size: u64, magic: u32 });

/** It is in use if a live directory record names it, so it has no link count. */
export const Inode = struct('bpfs_inode', { root: u64, size: u64, mtime: u32, ctime: u32, mode: u32 }, { size: 128 });
export type Inode = View<typeof Inode>;

/** Stands for the inode file where an inode number is wanted. */
export const INODE_FILE = 0;
export const ROOT_INO = 1;

/** Where an inode lies in the inode file. */
export function inodeOffset(ino: number): number {
  return (ino - ROOT_INO) * Inode.size;
}

/** It changes whenever the inode's block is copied. */
export function inodeAddress(pm: Pm, ino: number): number {
  const { root, size } = Superblock.at(pm, 0);
  const offset = inodeOffset(ino);
  const block = offset < size ? blockAt(pm, root, indexOf(offset)) : 0;
  if (block === 0) throw new Error(`inode ${ino} is not in the inode file`);
  return block + (offset % BLOCK_BYTES);
}

export function inodeAt(pm: Pm, ino: number): Inode {
  return Inode.at(pm, inodeAddress(pm, ino));
}

/** What holds a file's root and size. */
export type Anchor = Inode | View<typeof Superblock>;

export function anchorOf(pm: Pm, ino: number): Anchor {
  return ino === INODE_FILE ? Superblock.at(pm, 0) : inodeAt(pm, ino);
}
