import { Hash53 } from '../hash.js';
import type { DiskView } from './disk.js';
import { walk } from './listing.js';

/** A larger folder is seldom met twice, and takes longer to read than to test. */
const MAX_BYTES = 65_536;
const BYTES_PER_ENTRY = 64;

const buffer = new Uint8Array(MAX_BYTES);
const words = new Int32Array(buffer.buffer);

/** Equal for folders that read the same, whatever traces they come from. Undefined for a large one. */
export function contentHashOf(view: DiskView): number | undefined {
  const hash = new Hash53().reset();
  const inodes: number[] = [];
  let left = MAX_BYTES;
  for (const [path, inode] of walk(view)) {
    const [kind, size] = [view.kindOf(inode), view.sizeOf(inode)];
    left -= BYTES_PER_ENTRY + size;
    if (left < 0) return undefined;
    inodes.push(inode);
    hash.addText(`${path}\0${kind} ${size} ${view.modeOf(inode)} ${inodes.indexOf(inode)}\0`);
    if (kind === 'symlink') hash.addText(view.targetOf(inode));
    const count = kind === 'file' ? view.read(inode, 0, buffer) : 0;
    buffer.fill(0, count, count + 3);
    for (let at = 0; 4 * at < count; at++) hash.add(words[at]);
  }
  return hash.value;
}
