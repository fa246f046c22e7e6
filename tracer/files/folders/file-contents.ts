import fs from 'node:fs';
import { CHUNK_BYTES, withFile, writeAt } from '../../real-files.js';
import type { DiskView } from '../disk.js';

export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

const { O_WRONLY, O_CREAT, O_EXCL, O_NOFOLLOW } = fs.constants;
const ZEROS = Buffer.alloc(CHUNK_BYTES);
const chunk = Buffer.alloc(CHUNK_BYTES);

function merged(ranges: readonly ByteRange[], limit: number): ByteRange[] {
  const result: { start: number; end: number }[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = result.at(-1);
    if (last && start <= last.end) last.end = Math.max(last.end, Math.min(end, limit));
    else if (start < limit) result.push({ start, end: Math.min(end, limit) });
  }
  return result;
}

/** Brings a real file of `heldSize` bytes, or a new one, to what a tree has. It differs only in `ranges` and in size. */
export function writeContents(
  tree: DiskView,
  inode: number,
  path: string,
  heldSize?: number,
  ranges: readonly ByteRange[] = [],
): void {
  const size = tree.sizeOf(inode);
  withFile(path, O_WRONLY | O_NOFOLLOW | (heldSize === undefined ? O_CREAT | O_EXCL : 0), (descriptor) => {
    const copy = ({ start, end }: ByteRange, isHole: boolean): void => {
      for (let offset = start; offset < end; offset += CHUNK_BYTES) {
        const part = chunk.subarray(0, Math.min(CHUNK_BYTES, end - offset));
        tree.read(inode, offset, part);
        if (!isHole || !part.equals(ZEROS.subarray(0, part.length))) writeAt(descriptor, offset, part);
      }
    };
    const held = heldSize ?? 0;
    if (size !== held) fs.ftruncateSync(descriptor, size);
    for (const range of merged(ranges, Math.min(held, size))) copy(range, false);
    copy({ start: held, end: size }, true);
  });
}
