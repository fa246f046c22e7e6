import { bytesBetween, replaceRange } from '../contents.js';
import { type OperationOf, PAGE_BYTES } from '../operation.js';
import type { FileData } from './namespace.js';

/** Past this, small writes are merged into their page, so that thousands of them do not take quadratic time. */
const MANY_EXTENTS = 256;

export function written({ size, contents }: FileData, offset: number, bytes: Uint8Array): FileData {
  const end = offset + bytes.length;
  let changed = replaceRange(contents, offset, end, bytes);
  if (changed.length > MANY_EXTENTS && bytes.length < PAGE_BYTES) {
    const page = offset - (offset % PAGE_BYTES);
    changed = replaceRange(changed, page, page + PAGE_BYTES, bytesBetween(changed, page, page + PAGE_BYTES));
  }
  return { size: Math.max(size, end), contents: changed };
}

export function truncated({ contents }: FileData, size: number): FileData {
  return { size, contents: replaceRange(contents, size, Number.POSITIVE_INFINITY) };
}

export function allocated({ size, contents }: FileData, { mode, offset, length }: OperationOf<'fallocate'>): FileData {
  const grows = mode === 'allocate' || mode === 'zero-range';
  const keepsBytes = mode === 'allocate' || mode === 'keep-size';
  return {
    size: grows ? Math.max(size, offset + length) : size,
    contents: keepsBytes ? contents : replaceRange(contents, offset, offset + length),
  };
}
