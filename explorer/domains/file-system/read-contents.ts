import { mix } from '../../../tracer/hash.js';
import { type Contents, type Extent, isAllZeros, NO_CONTENTS } from './contents.js';
import type { ReadableFileSystem } from './contract.js';
import { decodeFlags, OPEN_FLAGS, PAGE_BYTES } from './operation.js';

/** A damaged inode can claim any size, so there is a bound on what is read of one file. */
export const MAX_READ_BYTES: number = 256 * 2 ** 20;
export const TOO_LARGE = 'it is too large to read';

const READ_ONLY = decodeFlags(OPEN_FLAGS.O_RDONLY);
const LARGEST_READ_BYTES = 2 ** 16;
const MAX_KEPT_BYTES = 8 * 2 ** 20;
const BYTES_SAMPLED = 16;

const kept = new Map<number, Uint8Array>();
let keptBytes = 0;

/** A private copy. The same few contents are read over and over, so an equal copy made earlier is used again. */
function sharedCopy(bytes: Uint8Array): Uint8Array {
  const stride = Math.ceil(bytes.length / BYTES_SAMPLED);
  let key = mix(bytes.length, bytes[bytes.length - 1]);
  for (let index = 0; index < bytes.length; index += stride) key = mix(key, bytes[index]);
  key >>= 2;
  const earlier = kept.get(key);
  if (earlier && Buffer.compare(earlier, bytes) === 0) return earlier;
  if (keptBytes > MAX_KEPT_BYTES) {
    kept.clear();
    keptBytes = 0;
  }
  const copy = new Uint8Array(bytes);
  kept.set(key, copy);
  keptBytes += Math.max(copy.length, PAGE_BYTES);
  return copy;
}

function readExtents(system: ReadableFileSystem, descriptor: number, size: number): Contents | string {
  const extents: Extent[] = [];
  const maySeek = system.seekData !== undefined && size > LARGEST_READ_BYTES;
  let budgetBytes = MAX_READ_BYTES;
  // After a hole there is often a single page, so reads start small again and double while the data goes on.
  let readBytes = LARGEST_READ_BYTES;
  for (let offset = 0; offset < size; ) {
    const next = maySeek ? (system.seekData?.(descriptor, offset) as number) : offset;
    if (!(next >= offset)) return `seekData from byte ${offset} goes back to ${next}`;
    if (next >= size) break;
    readBytes = next > offset ? PAGE_BYTES : Math.min(readBytes * 2, LARGEST_READ_BYTES);
    const wanted = Math.min(readBytes, size - next);
    const bytes = system.read(descriptor, next, wanted);
    if (bytes.length === 0) return `read ends at byte ${next} of ${size}`;
    if (bytes.length > wanted) return `a read of ${wanted} bytes gives ${bytes.length}`;
    if (!isAllZeros(bytes)) extents.push({ offset: next, bytes: sharedCopy(bytes) });
    offset = next + bytes.length;
    budgetBytes -= bytes.length;
    if (budgetBytes < 0) return TOO_LARGE;
  }
  return extents;
}

/** All of a file that is `size` bytes long, or why it cannot be had. Errors of the calls pass through. */
export function readContents(system: ReadableFileSystem, path: string, size: number): Contents | string {
  if (size === 0) return NO_CONTENTS;
  if (!Number.isSafeInteger(size) || size < 0) return `its size is ${size}`;
  if (!system.seekData && size > MAX_READ_BYTES) return TOO_LARGE;
  const descriptor = system.open(path, READ_ONLY, 0);
  const contents = readExtents(system, descriptor, size);
  system.close(descriptor);
  return contents;
}
