import { FileChange, lengthOf, type Source, storeData } from '../shared/file-change.js';
import { BLOCK_BYTES, blockOf, POINTER_BYTES, storePointer, type TreeFile } from '../shared/radix-tree.js';
import { updateFile } from './inodes.js';
import type { Volume } from './volume.js';

/** One call's change to a file. Data is stored in place at once. Pointers wait in DRAM, as both views share them. */
export class SoftFile extends FileChange {
  private readonly allocated: number[] = [];
  private readonly released: number[] = [];
  private readonly written: number[] = [];
  private readonly mappings: { slot: number; block: number }[] = [];

  constructor(
    private readonly volume: Volume,
    file: TreeFile,
  ) {
    super(volume.pointers, file);
  }

  /** For a file that nothing leads to yet, so that its bits and data need no order. The caller fences. */
  flushNew(): void {
    this.volume.blocks.mark(this.allocated);
    this.volume.dirty.flush(this.written);
  }

  /** The persister's part. */
  persist(ino: number, time: number): void {
    const { pm, blocks, dirty, pointers } = this.volume;
    blocks.mark(this.allocated);
    if (this.allocated.length > 0) pm.fence();
    if (dirty.flush(this.written)) pm.fence();
    for (const { slot, block } of this.mappings) {
      storePointer(pm, slot, block);
      pm.flush(slot, POINTER_BYTES);
      pointers.settle(slot);
    }
    if (this.mappings.length > 0) pm.fence();
    updateFile(pm, ino, this, time);
    blocks.free(this.released);
    if (this.released.length > 0) pm.fence();
  }

  protected allocate(): number {
    const number = this.volume.blocks.pool.take();
    if (number === undefined) throw new Error('a call needs more blocks than it asked for');
    this.allocated.push(number);
    return number * BLOCK_BYTES;
  }

  protected release(block: number): void {
    this.released.push(block / BLOCK_BYTES);
  }

  protected initialise(address: number, source: Source): void {
    storeData(this.volume.pm, address, source);
    this.volume.dirty.add(address, lengthOf(source));
    this.written.push(blockOf(address));
  }

  protected overwrite(address: number, source: Source): void {
    this.initialise(address, source);
  }

  protected setPointer(slot: number, block: number): void {
    this.volume.pointers.set(slot, block);
    this.mappings.push({ slot, block });
    // Whatever gets a pointer is flushed first, also the old root under a taller tree.
    this.written.push(block);
  }
}
