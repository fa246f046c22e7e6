// Block 0 has the superblock and the journal. Then come the cache lines from which inodes, entries, names and hash
// tables are made, the two allocation bitmaps, and the blocks of files. An inode's number is that of its line.
import { array, type Pm, struct, trailing, u8, u32, u64, type View } from 'afterimage';
import { BLOCK_BYTES, blocksIn } from '../shared/radix-tree.js';

export const MAGIC = 0x50c9f5;
export const LINE_BYTES = 64;
export const ROOT_INO: number = BLOCK_BYTES / LINE_BYTES;

export const Superblock = struct('soupfs_super', { magic: u32, epoch: u32 });

/** Stands in for a hardware transaction: the three fields that an inode must get together. `ino` is 0 when idle. */
export const Journal = struct('soupfs_journal', { height: u64, root: u64, size: u64, ino: u64 });
export const JOURNAL: number = LINE_BYTES;

/** A directory's root is its hash table. `links` is never below the number of names, also for a directory. */
export const Inode = struct(
  'soupfs_inode',
  { mode: u32, links: u32, mtime: u32, ctime: u32, height: u64, root: u64, size: u64 },
  { size: LINE_BYTES },
);
export type Inode = View<typeof Inode>;

export const BUCKET_COUNT = 8;
export const HashTable = struct('soupfs_table', { heads: array(u64, BUCKET_COUNT) });

export const Entry = struct('soupfs_dentry', {
  name: u64,
  ino: u64,
  /** The chain in the consistent view. */
  next: u64,
  /** The chain in the latest view, if it is set and `latestEpoch` is the current one. */
  latestNext: u32,
  latestEpoch: u32,
});
export type Entry = View<typeof Entry>;
/** Ends a chain in the latest view, where null would mean that `next` applies. */
export const END_OF_CHAIN = 1;

export const Name = struct('soupfs_name', { length: u8, text: trailing('length') });

export const BitmapWord = struct('soupfs_bitmap', { bits: u32 });

export interface Geometry {
  /** One past the last line. */
  readonly lineCount: number;
  readonly lineBitmap: number;
  readonly blockCount: number;
  readonly blockBitmap: number;
  readonly firstDataBlock: number;
}

const LINES_PER_DATA_BLOCK = 4;

export function linesFor(bytes: number): number {
  return Math.ceil(bytes / LINE_BYTES);
}

export function geometryOf(pm: Pm): Geometry {
  const blockCount = Math.floor(pm.size / BLOCK_BYTES);
  const lineCount = ROOT_INO + blockCount * LINES_PER_DATA_BLOCK;
  const lineBitmap = lineCount * LINE_BYTES;
  const blockBitmap = lineBitmap + linesFor(lineCount / 8) * LINE_BYTES;
  return { lineCount, lineBitmap, blockCount, blockBitmap, firstDataBlock: blocksIn(blockBitmap + blockCount / 8) };
}

export function inodeAt(pm: Pm, ino: number): Inode {
  return Inode.at(pm, ino * LINE_BYTES);
}

/** The bytes of the name that an entry points to, with its length. */
export function nameBytesOf({ $pm: pm, name }: Entry): number {
  return Name.size + Name.at(pm, name).length;
}

/** The lines of an entry and its name. */
export function linesOfEntry(entry: Entry): number[] {
  const lines = [entry.$address / LINE_BYTES];
  for (let line = 0; line < linesFor(nameBytesOf(entry)); line++) lines.push(entry.name / LINE_BYTES + line);
  return lines;
}
