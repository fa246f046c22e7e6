// File contents. Every function here flushes what it stores, and leaves the fence to its caller.
import type { Pm } from 'afterimage';
import { copyUncached } from '../shared/uncached-copy.js';
import { blockAt, nextMapped } from './block-tree.js';
import { BLOCK_BYTES, blockIndexOf, type Inode, lineOf } from './layout.js';

/** The address of `length` bytes of a file if they lie in one piece on the device, or else 0. */
function contiguousAt(inode: Inode, offset: number, length: number): number {
  const first = blockIndexOf(offset);
  const block = blockAt(inode, first);
  if (block === 0) return 0;
  for (let index = first + 1; index * BLOCK_BYTES < offset + length; index++) {
    if (blockAt(inode, index) !== block + (index - first) * BLOCK_BYTES) return 0;
  }
  return block + (offset % BLOCK_BYTES);
}

/** Gives a window on the device where it can, and a copy otherwise. */
export function readData(inode: Inode, offset: number, length: number): Uint8Array {
  const pm = inode.$pm;
  const total = Math.max(0, Math.min(length, inode.i_size - offset));
  const address = contiguousAt(inode, offset, total);
  if (address !== 0) return pm.bytes.subarray(address, address + total);
  const data = new Uint8Array(total);
  for (let done = 0; done < total; ) {
    const start = (offset + done) % BLOCK_BYTES;
    const count = Math.min(BLOCK_BYTES - start, total - done);
    const block = blockAt(inode, blockIndexOf(offset + done));
    if (block !== 0) data.set(pm.bytes.subarray(block + start, block + start + count), done);
    done += count;
  }
  return data;
}

export function storeBytes(pm: Pm, address: number, data: Uint8Array): void {
  copyUncached(pm, address, data);
  // The copy's unaligned edges went through the cache.
  const end = address + data.length;
  const startIsCached = address % 8 !== 0;
  if (startIsCached) pm.flush(address, 1);
  const endIsFlushed = startIsCached && lineOf(address) === lineOf(end - 1);
  if (end % 4 !== 0 && !endIsFlushed) pm.flush(end - 1, 1);
}

/** Spreads `data` over `blocks`, from `within` bytes into the first. A block of 0 is passed over. */
export function storeData(pm: Pm, blocks: readonly number[], within: number, data: Uint8Array): void {
  let done = 0;
  for (const block of blocks) {
    const start = done === 0 ? within : 0;
    const piece = data.subarray(done, done + BLOCK_BYTES - start);
    if (block !== 0) storeBytes(pm, block + start, piece);
    done += piece.length;
  }
}

export function zeroBytes(pm: Pm, address: number, length: number): void {
  if (length === 0) return;
  pm.fill(address, length, 0);
  pm.flush(address, length);
}

/** Zeroes what is mapped between the end of the file and `end`, where an interrupted append may have left data. */
export function zeroGap(inode: Inode, end: number): void {
  const size = inode.i_size;
  if (end <= size) return;
  const last = blockIndexOf(end - 1);
  let index = nextMapped(inode, blockIndexOf(size), last);
  while (index >= 0) {
    const from = Math.max(size - index * BLOCK_BYTES, 0);
    const to = Math.min(end - index * BLOCK_BYTES, BLOCK_BYTES);
    zeroBytes(inode.$pm, blockAt(inode, index) + from, to - from);
    index = nextMapped(inode, index + 1, last);
  }
}
