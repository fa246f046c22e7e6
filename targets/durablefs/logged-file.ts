import { FileChange, lengthOf, type Source, storeData } from '../shared/file-change.js';
import { BLOCK_BYTES, blockAt, blocksIn, indexOf, walkTree } from '../shared/radix-tree.js';
import { inodeAt, RecordType } from './layout.js';
import type { Transaction } from './transaction.js';

/** A file or directory as a transaction has changed it. Committed blocks are copied, never written. */
export class LoggedFile extends FileChange {
  blocks: number;
  private logged: { root: number; size: number; blocks: number };

  constructor(
    readonly transaction: Transaction,
    private readonly ino: number,
  ) {
    const { root, size, blocks } = inodeAt(transaction.pm, ino);
    super(transaction.volume.pointers, { root, size });
    this.blocks = blocks;
    this.logged = { root, size, blocks };
  }

  /** The most blocks that writing these bytes takes. */
  blocksToWrite(offset: number, length: number): number {
    let count = this.blocksMissing(offset, length);
    const first = indexOf(Math.min(offset, this.size));
    walkTree(this.pointers, this.root, first, blocksIn(Math.min(offset + length, this.size)), (block, level) => {
      if (level === 0 && !this.transaction.hasAllocated(block)) count++;
    });
    return count;
  }

  /** Pointers past the end are cleared now, so that no later transaction has to log more than it holds. */
  override resize(size: number): void {
    this.clear(blocksIn(size) * BLOCK_BYTES, this.size);
    super.resize(size);
  }

  /** The transaction's own copy of the block at `index`. */
  writableBlock(index: number, keepsBytes = true): number {
    const { transaction } = this;
    const old = blockAt(this.pointers, this.root, index);
    if (transaction.hasAllocated(old)) return old;
    const copy = this.allocate();
    if (keepsBytes) {
      transaction.pm.copy(copy, old, BLOCK_BYTES);
      transaction.dirty.add(copy, BLOCK_BYTES);
    }
    this.release(old);
    this.map(index, copy);
    return copy;
  }

  /** Adds the updates of the inode's fields that have changed. */
  updateInode(): void {
    const { transaction, ino, logged, root, size, blocks } = this;
    if (root !== logged.root) transaction.update(RecordType.Root, ino, root);
    if (size !== logged.size) transaction.update(RecordType.Size, ino, size);
    if (blocks !== logged.blocks) transaction.update(RecordType.BlockCount, ino, blocks);
    this.logged = { root, size, blocks };
  }

  protected allocate(): number {
    this.blocks++;
    return this.transaction.allocate();
  }

  protected release(block: number): void {
    this.blocks--;
    this.transaction.release(block);
  }

  protected initialise(address: number, source: Source): void {
    storeData(this.transaction.pm, address, source);
    this.transaction.dirty.add(address, lengthOf(source));
  }

  protected overwrite(address: number, source: Source, index: number): void {
    const block = this.writableBlock(index, lengthOf(source) < BLOCK_BYTES);
    this.initialise(block + (address % BLOCK_BYTES), source);
  }

  protected setPointer(slot: number, block: number): void {
    this.transaction.setPointer(slot, block);
  }
}
