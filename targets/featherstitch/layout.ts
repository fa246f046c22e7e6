// The disk, in blocks of one sector: the journal, two bitmaps, the inodes, and then data. Numbers on it have 16 bits.
export const BLOCK_BYTES = 512;
export const BLOCK_COUNT = 16_384;
export const INODE_COUNT = 1024;
export const INODE_BYTES = 64;
export const ROOT_INO = 1;

export const JOURNAL_CAPACITY = 1024;
/** It holds the number of blocks in the committed transaction, or 0 once that is complete. */
export const COMMIT_BLOCK = 0;
/** These list the homes of the copies. */
export const DESCRIPTOR_START = 1;
export const COPIES_START: number = DESCRIPTOR_START + (2 * JOURNAL_CAPACITY) / BLOCK_BYTES;

export const INODE_BITMAP: number = COPIES_START + JOURNAL_CAPACITY;
export const BLOCK_BITMAP: number = INODE_BITMAP + 1;
export const INODE_TABLE: number = BLOCK_BITMAP + BLOCK_COUNT / 8 / BLOCK_BYTES;
export const FIRST_DATA_BLOCK: number = INODE_TABLE + (INODE_COUNT * INODE_BYTES) / BLOCK_BYTES;

export const DIRECT_POINTERS = 24;
export const INDIRECT_POINTERS = 1;
export const POINTERS_PER_BLOCK: number = BLOCK_BYTES / 2;
export const MAX_FILE_BYTES: number = (DIRECT_POINTERS + INDIRECT_POINTERS * POINTERS_PER_BLOCK) * BLOCK_BYTES;

/** An inode's number, the name's length, and the name. */
export const ENTRY_BYTES = 64;
export const NAME_OFFSET = 3;

export interface Inode {
  mode: number;
  /** Its names. A crash can leave this too high. */
  links: number;
  size: number;
  /** The direct ones, and then those of the indirect blocks. */
  readonly pointers: number[];
}

export function decodeInode(bytes: Buffer): Inode {
  const pointers: number[] = [];
  for (let slot = 0; slot < DIRECT_POINTERS + INDIRECT_POINTERS; slot++)
    pointers.push(bytes.readUInt16LE(8 + 2 * slot));
  return { mode: bytes.readUInt16LE(0), links: bytes.readUInt16LE(2), size: bytes.readUInt32LE(4), pointers };
}

export function encodeInode({ mode, links, size, pointers }: Inode): Buffer {
  return encodeNumbers([mode, links, size % 2 ** 16, size >>> 16, ...pointers]);
}

export function encodeNumbers(numbers: readonly number[]): Buffer {
  const bytes = Buffer.alloc(2 * numbers.length);
  for (const [index, number] of numbers.entries()) bytes.writeUInt16LE(number, 2 * index);
  return bytes;
}
