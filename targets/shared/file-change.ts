import { Errno, type FallocateMode, type Pm } from 'afterimage';
import {
  BLOCK_BYTES,
  blockAt,
  blockOf,
  blocksIn,
  DataBlock,
  heightFor,
  heightOf,
  indexOf,
  MAX_HEIGHT,
  POINTER_BYTES,
  type Pointers,
  slotIn,
  slotsPastEnd,
  spanOf,
  type TreeFile,
  walkTree,
} from './radix-tree.js';

/** Bytes, or a number of zeros. */
export type Source = Uint8Array | number;

export function lengthOf(source: Source): number {
  return typeof source === 'number' ? source : source.length;
}

/** Stores through the cache, within one block. */
export function storeData(pm: Pm, address: number, source: Source): void {
  const block = DataBlock.at(pm, blockOf(address));
  const start = address - block.$address;
  if (typeof source === 'number') block.bytes.fill(0, start, start + source);
  else block.bytes.set(source, start);
}

export function requireSupportedSize(size: number): void {
  if (size > spanOf(MAX_HEIGHT) * BLOCK_BYTES) throw new Errno('EOPNOTSUPP', 'a file has at most 512 GiB');
}

/**
 * Works out what a call does to the blocks and pointers of one file. How each step reaches the device, and how the
 * resulting `root` and `size` do, is the subclass's protocol.
 */
export abstract class FileChange implements TreeFile {
  root: number;
  size: number;

  /** `pointers` must show what `setPointer` has set. */
  constructor(
    protected readonly pointers: Pointers,
    { root, size }: TreeFile,
  ) {
    this.root = size === 0 ? 0 : root;
    this.size = size;
  }

  protected abstract allocate(): number;
  protected abstract release(block: number): void;
  /** Writes into a block that this change has allocated. */
  protected abstract initialise(address: number, source: Source): void;
  /** Writes into the block that the file has at `index`. */
  protected abstract overwrite(address: number, source: Source, index: number): void;
  /** `slot` is in an interior block at `level`, and leads to file block `index`. */
  protected abstract setPointer(slot: number, block: number, level: number, index: number): void;

  /** How many blocks, of data and interior, the file lacks for these bytes. */
  blocksMissing(offset: number, length: number): number {
    requireSupportedSize(offset + length);
    const [first, end] = [indexOf(offset), blocksIn(offset + length)];
    const oldHeight = heightOf(this.root);
    const height = Math.max(oldHeight, heightFor(end - 1));
    let missing = 0;
    for (let level = 0; level <= height; level++) {
      const span = spanOf(level);
      missing += Math.ceil(end / span) - Math.floor(first / span);
      // A taller tree needs a path down to the old root as well.
      if (level > oldHeight && this.root !== 0 && first >= span) missing++;
    }
    const oldCount = blocksIn(this.size);
    // The blocks on the way to the last one may lead to the new bytes too.
    walkTree(
      this.pointers,
      this.root,
      Math.min(first, oldCount - 1),
      Math.min(end, oldCount),
      (_block, level, index) => {
        if (index + spanOf(level) > first) missing--;
      },
    );
    return missing;
  }

  write(offset: number, data: Uint8Array): void {
    const end = offset + data.length;
    if (end > this.size) this.grow(end, offset);
    this.raise(indexOf(end - 1));
    for (let position = offset; position < end; ) {
      const index = indexOf(position);
      const start = position % BLOCK_BYTES;
      const piece = data.subarray(position - offset, position - offset + BLOCK_BYTES - start);
      const block = blockAt(this.pointers, this.root, index);
      if (block === 0) this.fillHole(index, start, piece);
      else this.overwrite(block + start, piece, index);
      position += piece.length;
    }
  }

  /** Adds a block, with whatever it holds, to a file that is made of whole blocks. */
  appendBlock(): number {
    const index = indexOf(this.size);
    this.grow(this.size + BLOCK_BYTES, this.size);
    this.raise(index);
    const block = this.allocate();
    this.map(index, block);
    return block;
  }

  resize(size: number): void {
    if (size > this.size) {
      this.grow(size, size);
      return;
    }
    this.releaseFrom(this.root, blocksIn(size), 0);
    this.size = size;
    if (size === 0) this.root = 0;
  }

  /** Reserves nothing, as blocks past the end cannot be kept and holes are filled when they are written. */
  fallocate(mode: FallocateMode, offset: number, length: number): void {
    const end = offset + length;
    const mayGrow = mode === 'allocate' || mode === 'zero-range';
    if (mayGrow) requireSupportedSize(end);
    if (mode !== 'allocate' && mode !== 'keep-size') this.clear(offset, Math.min(end, this.size));
    if (mayGrow && end > this.size) this.grow(end, end);
  }

  /** Makes the tree tall enough for file block `index`. What the file holds does not change. */
  raise(index: number): void {
    const height = heightFor(index);
    if (this.root === 0 && height > 0) this.root = this.newIndexBlock() + height;
    for (let level = heightOf(this.root) + 1; level <= height; level++) {
      const top = this.newIndexBlock();
      this.setPointer(top, blockOf(this.root), level, 0);
      this.root = top + level;
    }
  }

  /** Makes bytes within the file read as zeros, and frees the blocks that hold nothing else. */
  protected clear(from: number, to: number): void {
    if (from >= to) return;
    const first = blocksIn(from);
    const reachesEnd = to === this.size;
    this.zero(from, Math.min(to, first * BLOCK_BYTES));
    if (!reachesEnd && indexOf(to) >= first) this.zero(blockOf(to), to);
    const end = reachesEnd ? Number.POSITIVE_INFINITY : indexOf(to);
    const subtrees: { top: number; index: number }[] = [];
    let covered = first;
    walkTree(this.pointers, this.root, first, blocksIn(to), (block, level, index) => {
      if (index < covered || index + spanOf(level) > end) return;
      covered = index + spanOf(level);
      subtrees.push({ top: block + level, index });
    });
    for (const { top, index } of subtrees) {
      this.releaseFrom(top, 0, index);
      this.map(index, 0, heightOf(top));
    }
  }

  /** Points the way to file block `index` at `block`, which is at `level`. The tree must be tall enough. */
  protected map(index: number, block: number, level = 0): void {
    const height = heightOf(this.root);
    if (level === height) {
      this.root = block;
      return;
    }
    let parent = blockOf(this.root);
    for (let above = height; above > level + 1; above--) {
      const slot = slotIn(parent, above, index);
      parent = this.pointers.readU64(slot);
      if (parent !== 0) continue;
      parent = this.newIndexBlock();
      this.setPointer(slot, parent, above, index);
    }
    this.setPointer(slotIn(parent, level + 1, index), block, level + 1, index);
  }

  /** A truncation or a crash may have left bytes and pointers past the end. Those that will not be written are cleared. */
  private grow(size: number, writtenFrom: number): void {
    requireSupportedSize(size);
    const count = blocksIn(this.size);
    for (const { address, size: length, level } of slotsPastEnd(this.pointers, this, size)) {
      for (let slot = address; slot < address + length; slot += POINTER_BYTES) {
        if (this.pointers.readU64(slot) !== 0) this.setPointer(slot, 0, level, Number.POSITIVE_INFINITY);
      }
    }
    this.zero(this.size, Math.min(writtenFrom, count * BLOCK_BYTES));
    this.size = size;
  }

  private zero(from: number, to: number): void {
    const block = from < to ? blockAt(this.pointers, this.root, indexOf(from)) : 0;
    if (block !== 0) this.overwrite(block + (from % BLOCK_BYTES), to - from, indexOf(from));
  }

  private fillHole(index: number, start: number, piece: Uint8Array): void {
    const block = this.allocate();
    const end = start + piece.length;
    const used = Math.min(BLOCK_BYTES, this.size - index * BLOCK_BYTES);
    if (start > 0) this.initialise(block, start);
    this.initialise(block + start, piece);
    if (end < used) this.initialise(block + end, used - end);
    this.map(index, block);
  }

  private newIndexBlock(): number {
    const block = this.allocate();
    this.initialise(block, BLOCK_BYTES);
    return block;
  }

  /** Releases the blocks of a subtree that lie wholly from its `from`th file block on. It starts at file block `base`. */
  private releaseFrom(top: number, from: number, base: number): void {
    walkTree(this.pointers, top, from, blocksIn(this.size) - base, (block, _level, index) => {
      if (index >= from) this.release(block);
    });
  }
}
