// Inodes and their blocks. An inode is always patched whole, so its versions reach the disk in order.
import { Errno } from 'afterimage';
import { Bitmap } from './bitmap.js';
import type { Befores, Cache, Patch } from './cache.js';
import {
  BLOCK_BITMAP,
  BLOCK_BYTES,
  BLOCK_COUNT,
  DIRECT_POINTERS,
  decodeInode,
  encodeInode,
  encodeNumbers,
  FIRST_DATA_BLOCK,
  INODE_BITMAP,
  INODE_BYTES,
  INODE_COUNT,
  INODE_TABLE,
  type Inode,
  MAX_FILE_BYTES,
  POINTERS_PER_BLOCK,
  ROOT_INO,
} from './layout.js';

function placeOf(ino: number): [block: number, offset: number] {
  return [INODE_TABLE + Math.floor((ino * INODE_BYTES) / BLOCK_BYTES), (ino * INODE_BYTES) % BLOCK_BYTES];
}

/** The inode's pointer that leads to a file's block, and for an indirect one the offset in the block that it names. */
function routeTo(index: number): [slot: number, offset: number] {
  const beyond = index - DIRECT_POINTERS;
  return beyond < 0
    ? [index, -1]
    : [DIRECT_POINTERS + Math.floor(beyond / POINTERS_PER_BLOCK), 2 * (beyond % POINTERS_PER_BLOCK)];
}

export function blocksIn(size: number): number {
  return Math.ceil(size / BLOCK_BYTES);
}

export class Inodes {
  readonly numbers: Bitmap;
  readonly blocks: Bitmap;

  constructor(readonly cache: Cache) {
    this.numbers = new Bitmap(cache, INODE_BITMAP, ROOT_INO, INODE_COUNT);
    this.blocks = new Bitmap(cache, BLOCK_BITMAP, FIRST_DATA_BLOCK, BLOCK_COUNT);
  }

  get(ino: number): Inode {
    const [block, offset] = placeOf(ino);
    return decodeInode(this.cache.read(block).subarray(offset));
  }

  put(ino: number, inode: Inode, befores: Befores = []): Patch {
    return this.cache.patch(...placeOf(ino), encodeInode(inode), befores);
  }

  addLinks(ino: number, count: number, befores: Befores = []): Patch {
    const inode = this.get(ino);
    return this.put(ino, { ...inode, links: inode.links + count }, befores);
  }

  /** 0 for a hole. */
  blockAt({ pointers }: Inode, index: number): number {
    const [slot, offset] = routeTo(index);
    return offset < 0 || pointers[slot] === 0 ? pointers[slot] : this.cache.read(pointers[slot]).readUInt16LE(offset);
  }

  read(inode: Inode, offset: number, length: number): Buffer {
    const data = Buffer.alloc(Math.max(0, Math.min(length, inode.size - offset)));
    for (let done = 0; done < data.length; done += BLOCK_BYTES - ((offset + done) % BLOCK_BYTES)) {
      const block = this.blockAt(inode, Math.floor((offset + done) / BLOCK_BYTES));
      if (block !== 0) this.cache.read(block).copy(data, done, (offset + done) % BLOCK_BYTES);
    }
    return data;
  }

  /** A block of zeros, which nothing may point at until the patch is durable. */
  private newBlock(): [block: number, initialised: Patch] {
    const [block, taken] = this.blocks.take();
    return [block, this.cache.patch(block, 0, new Uint8Array(BLOCK_BYTES), [taken])];
  }

  /** Adds to `waited` what the inode's next version must wait for. */
  private mapBlock(inode: Inode, index: number, waited: Patch[]): number {
    const [slot, offset] = routeTo(index);
    if (inode.pointers[slot] === 0) {
      const [block, initialised] = this.newBlock();
      inode.pointers[slot] = block;
      waited.push(initialised);
    }
    if (this.blockAt(inode, index) === 0) {
      const [block, initialised] = this.newBlock();
      waited.push(this.cache.patch(inode.pointers[slot], offset, encodeNumbers([block]), [initialised]));
    }
    return this.blockAt(inode, index);
  }

  /** A truncation or a crash may have left bytes and indirect pointers past the end. The latter's blocks leak. */
  private grow(inode: Inode, size: number): Patch[] {
    if (size > MAX_FILE_BYTES) throw new Errno('EOPNOTSUPP');
    if (size <= inode.size) return [];
    const cleared: Patch[] = [];
    const within = inode.size % BLOCK_BYTES;
    const last = within > 0 ? this.blockAt(inode, blocksIn(inode.size) - 1) : 0;
    if (last !== 0) cleared.push(this.cache.patch(last, within, new Uint8Array(BLOCK_BYTES - within)));
    for (let index = Math.max(blocksIn(inode.size), DIRECT_POINTERS); index < blocksIn(size); index++) {
      const [slot, offset] = routeTo(index);
      if (this.blockAt(inode, index) !== 0)
        cleared.push(this.cache.patch(inode.pointers[slot], offset, encodeNumbers([0])));
    }
    inode.size = size;
    return cleared;
  }

  /** Gives the patches of the data, which wait for `befores`, and then that of the inode if it changes. */
  write(ino: number, offset: number, data: Uint8Array, befores: Befores = []): Patch[] {
    const inode = this.get(ino);
    const grows = offset + data.length > inode.size;
    const waited = this.grow(inode, offset + data.length);
    const written: Patch[] = [];
    for (let done = 0; done < data.length; ) {
      const within = (offset + done) % BLOCK_BYTES;
      const part = data.subarray(done, done + BLOCK_BYTES - within);
      written.push(
        this.cache.patch(
          this.mapBlock(inode, Math.floor((offset + done) / BLOCK_BYTES), waited),
          within,
          part,
          befores,
        ),
      );
      done += part.length;
    }
    return grows || waited.length > 0 ? [...written, this.put(ino, inode, [...waited, ...written])] : written;
  }

  truncate(ino: number, size: number): Patch {
    const inode = this.get(ino);
    if (size >= inode.size) return this.put(ino, inode, this.grow(inode, size));
    const kept = blocksIn(size);
    const slotsKept = kept === 0 ? 0 : routeTo(kept - 1)[0] + 1;
    const shrunk = this.put(ino, {
      ...inode,
      size,
      pointers: inode.pointers.map((block, slot) => (slot < slotsKept ? block : 0)),
    });
    for (let index = kept; index < blocksIn(inode.size); index++) {
      const [block, [slot, offset]] = [this.blockAt(inode, index), routeTo(index)];
      if (block === 0) continue;
      const detached =
        slot < slotsKept ? this.cache.patch(inode.pointers[slot], offset, encodeNumbers([0]), [shrunk]) : shrunk;
      this.blocks.free(block, [detached]);
    }
    for (const block of inode.pointers.slice(Math.max(slotsKept, DIRECT_POINTERS)))
      if (block !== 0) this.blocks.free(block, [shrunk]);
    return shrunk;
  }
}
