/** A run of bytes in a file. The bytes are shared, and never change. */
export interface Extent {
  readonly offset: number;
  readonly bytes: Uint8Array;
}

/** A file's bytes, as extents in order that do not overlap. Whatever they leave out is zero. */
export type Contents = readonly Extent[];

export const NO_CONTENTS: Contents = [];

const ZEROS = new Uint8Array(2 ** 16);

const endOf = (extent: Extent): number => extent.offset + extent.bytes.length;

/** Replaces [start, end) with `bytes`, or without them with zeros. */
export function replaceRange(contents: Contents, start: number, end: number, bytes?: Uint8Array): Contents {
  const result: Extent[] = [];
  for (const extent of contents) {
    if (endOf(extent) <= start) result.push(extent);
    else if (extent.offset < start) {
      result.push({ offset: extent.offset, bytes: extent.bytes.subarray(0, start - extent.offset) });
    }
  }
  if (bytes) result.push({ offset: start, bytes });
  for (const extent of contents) {
    if (extent.offset >= end) result.push(extent);
    else if (endOf(extent) > end) result.push({ offset: end, bytes: extent.bytes.subarray(end - extent.offset) });
  }
  return result;
}

/** A copy of [start, end). */
export function bytesBetween(contents: Contents, start: number, end: number): Uint8Array {
  const result = new Uint8Array(end - start);
  for (const extent of contents) {
    const from = Math.max(start, extent.offset);
    const to = Math.min(end, endOf(extent));
    if (from < to) result.set(extent.bytes.subarray(from - extent.offset, to - extent.offset), from - start);
  }
  return result;
}

export function isAllZeros(bytes: Uint8Array): boolean {
  if (bytes[0] !== 0 || bytes[bytes.length - 1] !== 0) return false;
  return Buffer.compare(bytes, ZEROS.subarray(0, bytes.length)) === 0;
}

/** Where the bytes at `position` stop being all stored or all left out, given the first extent that ends after it. */
function boundary(extent: Extent | undefined, position: number): number {
  if (!extent) return Number.POSITIVE_INFINITY;
  return extent.offset > position ? extent.offset : endOf(extent);
}

function windowOn(extent: Extent | undefined, start: number, end: number): Uint8Array {
  if (!extent || extent.offset > start) return ZEROS.subarray(0, end - start);
  if (extent.bytes.length === end - start) return extent.bytes;
  return extent.bytes.subarray(start - extent.offset, end - extent.offset);
}

/** The offset of the first byte at or after `from` in which two files differ, or -1. */
export function firstDifferingByte(left: Contents, right: Contents, from = 0): number {
  let leftIndex = 0;
  let rightIndex = 0;
  for (let position = from; ; ) {
    while (leftIndex < left.length && endOf(left[leftIndex]) <= position) leftIndex++;
    while (rightIndex < right.length && endOf(right[rightIndex]) <= position) rightIndex++;
    const leftExtent: Extent | undefined = left[leftIndex];
    const rightExtent: Extent | undefined = right[rightIndex];
    if (!leftExtent && !rightExtent) return -1;
    const nextStored = Math.min(leftExtent?.offset ?? Infinity, rightExtent?.offset ?? Infinity);
    position = Math.max(position, nextStored);
    const end = Math.min(boundary(leftExtent, position), boundary(rightExtent, position), position + ZEROS.length);
    const leftBytes = windowOn(leftExtent, position, end);
    const rightBytes = windowOn(rightExtent, position, end);
    const isSameMemory = leftBytes === rightBytes;
    if (!isSameMemory && Buffer.compare(leftBytes, rightBytes) !== 0) {
      let index = 0;
      while (leftBytes[index] === rightBytes[index]) index++;
      return position + index;
    }
    position = end;
  }
}
