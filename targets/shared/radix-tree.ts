// A file as a tree of 4 KiB blocks with 512 pointers in each interior one. A root is the top block's address, with the
// height in its low bits. Null pointers read as zeros, and whatever lies past the file's size is ignored.
import { array, bytes, type Pm, type Range, struct, u64 } from 'afterimage';

export const BLOCK_BYTES = 4096;
export const POINTER_BYTES = 8;
const FANOUT = 512;
const BITS_PER_LEVEL = 9;
export const MAX_HEIGHT = 3;

export const DataBlock = struct('data_block', { bytes: bytes(BLOCK_BYTES) });
export const IndexBlock = struct('index_block', { pointers: array(u64, FANOUT) });

export interface TreeFile {
  readonly root: number;
  readonly size: number;
}

/** Where a tree's pointers are read: the device itself, or a view of it with changes that are still in DRAM. */
export interface Pointers {
  readU64(slot: number): number;
}

/** Level 0 holds data. `index` is the first file block under `block`. Returning true ends the walk. */
export type BlockVisitor = (block: number, level: number, index: number) => unknown;

export function blockOf(address: number): number {
  return address - (address % BLOCK_BYTES);
}

export function indexOf(offset: number): number {
  return Math.floor(offset / BLOCK_BYTES);
}

export function blocksIn(size: number): number {
  return Math.ceil(size / BLOCK_BYTES);
}

/** How many file blocks lie under a block at `level`. */
export function spanOf(level: number): number {
  return 1 << (BITS_PER_LEVEL * level);
}

export function heightOf(root: number): number {
  const height = root % BLOCK_BYTES;
  if (height > MAX_HEIGHT) throw new Error(`a tree has a height of ${height}`);
  return height;
}

export function heightFor(index: number): number {
  let height = 0;
  while (index >= spanOf(height)) height++;
  return height;
}

/** The pointer, in an interior block at `level`, that leads to file block `index`. */
export function slotIn(block: number, level: number, index: number): number {
  return block + ((index >>> (BITS_PER_LEVEL * (level - 1))) % FANOUT) * POINTER_BYTES;
}

export function storePointer(pm: Pm, slot: number, block: number): void {
  IndexBlock.at(pm, blockOf(slot)).pointers.set((slot % BLOCK_BYTES) / POINTER_BYTES, block);
}

/** The block at `level` on the way to file block `index`, or 0. The caller keeps within the file's size. */
export function blockAt(pointers: Pointers, root: number, index: number, level = 0): number {
  const height = heightOf(root);
  if (level > height || index >= spanOf(height)) return 0;
  let block = root - height;
  for (let above = height; above > level && block !== 0; above--) block = pointers.readU64(slotIn(block, above, index));
  return block;
}

/** Visits, parents first, every block that holds or leads to one of the file blocks from `from` up to `to`. */
export function walkTree(pointers: Pointers, root: number, from: number, to: number, visit: BlockVisitor): void {
  const descend = (block: number, level: number, first: number): boolean => {
    if (visit(block, level, first) === true) return true;
    if (level === 0) return false;
    const step = spanOf(level - 1);
    const end = Math.min(to, first + spanOf(level));
    for (let index = Math.max(first, from - (from % step)); index < end; index += step) {
      const child = pointers.readU64(slotIn(block, level, index));
      if (child !== 0 && descend(child, level - 1, index)) return true;
    }
    return false;
  };
  const height = heightOf(root);
  if (root !== height && from < Math.min(to, spanOf(height))) descend(root - height, height, 0);
}

export function walkFile(pointers: Pointers, { root, size }: TreeFile, visit: BlockVisitor): void {
  walkTree(pointers, root, 0, blocksIn(size), visit);
}

export interface SlotRun extends Range {
  readonly level: number;
}

/** The pointers past the end of a file that would start to count if it grew to `newSize`. */
export function slotsPastEnd(pointers: Pointers, { root, size }: TreeFile, newSize: number): SlotRun[] {
  const runs: SlotRun[] = [];
  const last = blocksIn(size) - 1;
  for (let level = heightOf(root); level > 0 && size > 0; level--) {
    const block = blockAt(pointers, root, last, level);
    if (block === 0) break;
    const step = spanOf(level - 1);
    const added = Math.floor((blocksIn(newSize) - 1) / step) - Math.floor(last / step);
    const address = slotIn(block, level, last) + POINTER_BYTES;
    const length = Math.min(added * POINTER_BYTES, block + BLOCK_BYTES - address);
    if (length > 0) runs.push({ address, size: length, level });
  }
  return runs;
}

/** Where a block is in its tree. */
export interface Position {
  readonly level: number;
  /** A file block that lies under it. */
  readonly index: number;
}

/** The position of the block that holds `address`, with its first file block, if the file has it. */
export function locateBlock(pointers: Pointers, file: TreeFile, address: number): Position | undefined {
  let found: Position | undefined;
  walkFile(pointers, file, (block, level, index) => {
    if (block === blockOf(address)) found = { level, index };
    return found !== undefined;
  });
  return found;
}

/** Whether a byte of one of a file's blocks lies before the file's end, or is a pointer to something that does. */
export function isBeforeEnd(address: number, { level, index }: Position, size: number): boolean {
  const within = address % BLOCK_BYTES;
  if (level === 0) return index * BLOCK_BYTES + within < size;
  return index + Math.floor(within / POINTER_BYTES) * spanOf(level - 1) < blocksIn(size);
}
