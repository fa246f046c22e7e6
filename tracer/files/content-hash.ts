import { Hash53 } from '../hash.js';
import { type DiskView, ROOT_INODE } from './disk.js';

/** A larger folder is seldom met twice, and takes longer to read than to test. */
const MAX_BYTES = 65_536;
const BYTES_PER_ENTRY = 64;

const buffer = new Uint8Array(MAX_BYTES);
const words = new Int32Array(buffer.buffer);

/**
 * Equal for folders that read the same, whatever traces they come from. Undefined for a large one. `inodes` is filled with
 * those that have a name, in an order that such folders share.
 */
export function contentHashOf(view: DiskView, inodes: number[] = []): number | undefined {
  const hash = new Hash53().reset();
  let left = MAX_BYTES;
  inodes.push(ROOT_INODE);
  for (const inode of inodes) {
    const [kind, size] = [view.kindOf(inode), view.sizeOf(inode)];
    left -= size;
    if (left < 0) return undefined;
    hash.add(kind.length);
    hash.add(view.modeOf(inode));
    hash.add(size);
    if (kind === 'symlink') hash.addText(view.targetOf(inode));
    else if (kind === 'file') {
      buffer.fill(0, view.read(inode, 0, buffer), size + 3);
      for (let at = 0; 4 * at < size; at++) hash.add(words[at]);
    } else {
      const names = view.list(inode);
      left -= BYTES_PER_ENTRY * names.length;
      if (left < 0) return undefined;
      hash.add(names.length);
      for (const name of names) {
        const entry = view.lookUp({ directory: inode, name }) as number;
        const position = inodes.indexOf(entry);
        hash.add(name.length);
        hash.addText(name);
        hash.add(position < 0 ? inodes.push(entry) - 1 : position);
      }
    }
  }
  // The times of files tell the order in which they were made.
  for (const inode of inodes) hash.add(inodes.reduce((older, other) => older + Number(other < inode), 0));
  return hash.value;
}
