import type { Pm } from 'afterimage';
import { decodeName } from './names.js';
import { type Namespace, NamespaceOperations } from './namespace-operations.js';
import { BLOCK_BYTES, blockAt, blocksIn, indexOf, type Pointers, type TreeFile, walkTree } from './radix-tree.js';

/** Adds the calls that read contents, for a file system whose files are radix trees. */
export abstract class TreeReader<Volume extends { readonly pm: Pm }> extends NamespaceOperations<Volume> {
  protected readonly pm: Pm;

  constructor(
    volume: Volume,
    namespace: Namespace<Volume>,
    protected readonly pointers: Pointers,
  ) {
    super(volume, namespace);
    this.pm = volume.pm;
  }

  protected abstract fileOf(ino: number): TreeFile;

  read(ino: number, offset: number, length: number): Uint8Array {
    const { root, size } = this.fileOf(ino);
    const end = Math.min(offset + length, size);
    if (end <= offset) return new Uint8Array(0);
    const { pm } = this;
    const onlyBlock = indexOf(offset) === indexOf(end - 1) ? blockAt(this.pointers, root, indexOf(offset)) : 0;
    if (onlyBlock !== 0) {
      const start = onlyBlock + (offset % BLOCK_BYTES);
      return pm.bytes.subarray(start, start + end - offset);
    }
    const data = new Uint8Array(end - offset);
    walkTree(this.pointers, root, indexOf(offset), blocksIn(end), (block, level, index) => {
      if (level > 0) return;
      const base = index * BLOCK_BYTES;
      const from = Math.max(offset, base);
      data.set(pm.bytes.subarray(block + from - base, block + Math.min(end - base, BLOCK_BYTES)), from - offset);
    });
    return data;
  }

  readlink(ino: number): string {
    const target = this.read(ino, 0, BLOCK_BYTES);
    return decodeName(target, 0, target.length);
  }

  seekData(ino: number, offset: number): number {
    const { root, size } = this.fileOf(ino);
    let found = size;
    if (offset >= size) return found;
    walkTree(this.pointers, root, indexOf(offset), blocksIn(size), (_block, level, index) => {
      if (level === 0) found = Math.max(offset, index * BLOCK_BYTES);
      return level === 0;
    });
    return found;
  }
}
