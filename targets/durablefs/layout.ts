// Block 0 has the header and the log's pointers, and block 1 the bitmaps. The inode table, the log and the data follow.
import { type Pm, struct, u16, u32, u64, type View } from 'afterimage';
import { BLOCK_BYTES, blocksIn } from '../shared/radix-tree.js';

export const MAGIC = 0xd07ab1e;
export const ROOT_INO = 1;

export const Header = struct('durablefs_header', { magic: u32, blockCount: u32 });

/** Both count the records ever appended, so the log is empty when they are equal. */
export const LogPointers = struct('durablefs_log', { start: u64, end: u64 });
export const LOG_POINTERS = 64;

export const BitmapWord = struct('durablefs_bitmap', { bits: u32 });
export const BLOCK_BITMAP: number = BLOCK_BYTES;
export const INODE_BITMAP: number = BLOCK_BYTES + BLOCK_BYTES / 2;

/** A free inode has no size and no blocks. */
export const Inode = struct(
  'durablefs_inode',
  { size: u64, root: u64, blocks: u32, mode: u32, links: u32 },
  { size: 32 },
);
export type Inode = View<typeof Inode>;
const INODE_TABLE = 2 * BLOCK_BYTES;

export const LogRecord = struct('durablefs_record', {
  type: u16,
  transaction: u16,
  /** The slot of the transaction's record before this one. */
  previous: u16,
  /** The number of an inode or a block. */
  subject: u16,
  value: u64,
});
export type LogRecord = View<typeof LogRecord>;

export const RecordType = {
  Begin: 1,
  Commit: 2,
  End: 3,
  /** The value is 1 to set the subject's bit, and 0 to clear it. */
  BlockBit: 4,
  InodeBit: 5,
  /** A pointer of an interior block. The value is the new pointer, with its position in the low bits. */
  Mapping: 6,
  Size: 7,
  Root: 8,
  BlockCount: 9,
  Mode: 10,
  Links: 11,
} as const;

export interface Geometry {
  readonly blockCount: number;
  readonly inodeCount: number;
  readonly logAddress: number;
  readonly logSlots: number;
  readonly firstDataBlock: number;
}

const BLOCKS_PER_INODE = 4;
const FEWEST_INODES = 32;
const SPARE_SLOTS = 32;

/**
 * Once repeats are dropped, open transactions hold at most two records for each block and four for each inode. The
 * log has room for that, so it never refuses a call.
 */
export function geometryOf(pm: Pm): Geometry {
  const blockCount = Math.floor(pm.size / BLOCK_BYTES);
  const inodeCount = Math.max(FEWEST_INODES, Math.floor(blockCount / BLOCKS_PER_INODE));
  const logAddress = INODE_TABLE + blocksIn(inodeCount * Inode.size) * BLOCK_BYTES;
  const logSlots = 2 * blockCount + 4 * inodeCount + SPARE_SLOTS;
  const firstDataBlock = blocksIn(logAddress + logSlots * LogRecord.size);
  return { blockCount, inodeCount, logAddress, logSlots, firstDataBlock };
}

export function inodeAt(pm: Pm, ino: number): Inode {
  return Inode.at(pm, INODE_TABLE + ino * Inode.size);
}

/** The inode whose slot holds a byte between the bitmaps and the log. */
export function inodeAround(address: number): number {
  return Math.floor((address - INODE_TABLE) / Inode.size);
}
