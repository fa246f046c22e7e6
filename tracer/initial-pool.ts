import fs from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../annotations/input-error.js';
import { reasonOf } from './reading.js';

export const PAGE_BYTES = 4096;
const CHUNK_BYTES = 2 ** 20;
const ZERO_PAGE = Buffer.alloc(PAGE_BYTES);

export interface Extent {
  readonly start: number;
  readonly end: number;
}

/** The pool before the run. It may be far larger than the part that the log touches, so it stays in its file. */
export interface InitialPool {
  readonly bytes: number;
  /** An absolute path. Without one the pool is zeros. */
  readonly file?: string;
}

/** Refuses a file that cannot be a pool's image, and gives its size. */
export function sizeOfImage(image: string, cwd: string): number {
  try {
    const stats = fs.statSync(resolve(cwd, image));
    if (!stats.isFile()) throw new Error('it is not a regular file');
    fs.accessSync(resolve(cwd, image), fs.constants.R_OK);
    return stats.size;
  } catch (error) {
    throw new InputError(`cannot read the image ${image}: ${reasonOf(error)}`);
  }
}

/** Joins the pages with these numbers into as few extents as will do. */
export function extentsOf(pages: Iterable<number>): Extent[] {
  const extents: { start: number; end: number }[] = [];
  for (const page of Float64Array.from(pages).sort()) {
    const last = extents.at(-1);
    if (last && last.end >= page * PAGE_BYTES) last.end = (page + 1) * PAGE_BYTES;
    else extents.push({ start: page * PAGE_BYTES, end: (page + 1) * PAGE_BYTES });
  }
  return extents;
}

/** Hands out the file's bytes in these extents, in chunks that are valid only during the call. */
export function readExtents(
  { file, bytes }: InitialPool,
  extents: readonly Extent[],
  use: (chunk: Buffer, offset: number) => void,
): void {
  if (file === undefined) return;
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  const descriptor = fs.openSync(file, 'r');
  try {
    for (const { start, end } of extents) {
      for (let offset = start; offset < Math.min(end, bytes); offset += CHUNK_BYTES) {
        const wanted = Math.min(CHUNK_BYTES, end - offset, bytes - offset);
        if (fs.readSync(descriptor, buffer, 0, wanted, offset) < wanted) {
          throw new InputError(`the image ${file} has shrunk during the run`);
        }
        use(buffer.subarray(0, wanted), offset);
      }
    }
  } finally {
    fs.closeSync(descriptor);
  }
}

/** The parts that are not zeros. Most of a young pool is. */
export function dataExtentsOf(pool: InitialPool): Extent[] {
  const pages: number[] = [];
  readExtents(pool, [{ start: 0, end: pool.bytes }], (chunk, offset) => {
    for (let at = 0; at < chunk.length; at += PAGE_BYTES) {
      const end = Math.min(at + PAGE_BYTES, chunk.length);
      if (chunk.compare(ZERO_PAGE, 0, end - at, at, end) !== 0) pages.push((offset + at) / PAGE_BYTES);
    }
  });
  return extentsOf(pages);
}

/** The whole pool in memory. */
export function loadPool(pool: InitialPool): Buffer {
  let contents: Buffer;
  try {
    contents = Buffer.alloc(pool.bytes);
  } catch {
    throw new InputError(`the pool has ${pool.bytes} bytes, too many to hold in memory`);
  }
  readExtents(pool, [{ start: 0, end: pool.bytes }], (chunk, offset) => contents.set(chunk, offset));
  return contents;
}
