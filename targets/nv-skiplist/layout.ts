import { array, bigU64, bytes, struct, u32, u64, union, type View } from 'afterimage';

export const MAGIC = 0x4e56534b;
export const MAX_SLOTS = 64;
export const INLINE_VALUE_BYTES = 8;
/** A leaf, rounded up to whole lines. A value that does not fit its slot takes one block too. */
export const BLOCK_BYTES = 17 * 64;

export const Superblock = struct('superblock', { magic: u64, clean: u64, savedLeaves: u64 }, { size: 64 });
export type Superblock = View<typeof Superblock>;

const SlotValue = union('slot_value', { inline: bytes(INLINE_VALUE_BYTES), block: u64 });

/** Sixteen aligned bytes, so it never straddles a line. */
export const Slot = struct('slot', { key: u32, length: u32, value: SlotValue });
export type Slot = View<typeof Slot>;

export const Leaf = struct('leaf', { bitmap: bigU64, next: u64, slots: array(Slot, MAX_SLOTS) }, { size: BLOCK_BYTES });
export type Leaf = View<typeof Leaf>;

export const ValueBlock = struct('value_block', { bytes: bytes(BLOCK_BYTES) });

/** One leaf of the volatile index, as a clean shutdown saves it. */
export const SavedLeaf = struct('saved_leaf', { address: u64, minKey: u32, maxKey: u32 });

/** The head is a leaf that holds no pair and never moves. */
export const HEAD = Superblock.size;
export const FIRST_BLOCK = HEAD + BLOCK_BYTES;

/** After the blocks come the saved allocator, a byte for each block, and the saved index. */
export interface Geometry {
  readonly blocks: number;
  readonly savedAllocator: number;
  readonly savedIndex: number;
}

export function geometryOf(deviceSize: number): Geometry {
  const blocks = Math.floor((deviceSize - FIRST_BLOCK - 64) / (BLOCK_BYTES + 1 + SavedLeaf.size));
  const savedAllocator = FIRST_BLOCK + blocks * BLOCK_BYTES;
  return { blocks, savedAllocator, savedIndex: savedAllocator + Math.ceil(blocks / 64) * 64 };
}
