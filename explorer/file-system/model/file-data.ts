import { replaceRange } from '../contents.js';
import type { OperationOf } from '../operation.js';
import type { FileData } from './namespace.js';

export function written({ size, contents }: FileData, offset: number, bytes: Uint8Array): FileData {
  const end = offset + bytes.length;
  return { size: Math.max(size, end), contents: replaceRange(contents, offset, end, bytes) };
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
