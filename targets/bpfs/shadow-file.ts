import { FileChange, lengthOf, type Source, storeData } from '../shared/file-change.js';
import { BLOCK_BYTES, blocksIn, spanOf, type TreeFile } from '../shared/radix-tree.js';
import type { Shadow } from './shadow.js';

/** Turns a change to a file into edits. Those past its old end cannot be seen until the size says so. */
export class ShadowFile extends FileChange {
  private readonly old: TreeFile;

  constructor(
    private readonly shadow: Shadow,
    private readonly ino: number,
    { root, size }: TreeFile,
  ) {
    super(shadow.pointers, { root, size });
    this.old = { root, size };
  }

  /** Adds the edits of the root and the size. An empty file's root is ignored. */
  finish(): void {
    const { shadow, ino, old } = this;
    if (this.size > 0 && this.root !== old.root) shadow.setAnchor(ino, 'root', this.root, old.size > 0);
    if (this.size !== old.size) shadow.setAnchor(ino, 'size', this.size, true);
  }

  protected allocate(): number {
    return this.shadow.allocate();
  }

  protected release(block: number): void {
    this.shadow.release(block);
  }

  protected initialise(address: number, source: Source): void {
    storeData(this.shadow.pm, address, source);
    this.shadow.epochs.include(address, lengthOf(source));
  }

  protected overwrite(address: number, source: Source, index: number): void {
    this.shadow.edit({
      place: { ino: this.ino, level: 0, index },
      address,
      length: lengthOf(source),
      isVisible: index * BLOCK_BYTES + (address % BLOCK_BYTES) < this.old.size,
      apply: (at) => storeData(this.shadow.pm, at, source),
    });
  }

  protected setPointer(slot: number, block: number, level: number, index: number): void {
    const isVisible = Math.floor(index / spanOf(level - 1)) * spanOf(level - 1) < blocksIn(this.old.size);
    this.shadow.setPointer({ ino: this.ino, level, index }, slot, block, isVisible);
  }
}
