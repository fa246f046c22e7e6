import { posix } from 'node:path';
import { pathBytes } from '../../raw-paths.js';
import { type DiskView, ROOT_INODE, type Slot } from '../disk.js';

/** Stands for the folder in use at the start of an absolute symlink, which must lead into each copy and not out of it. */
const OWN_ROOT = '/{}';

/** Bytes that are no UTF-8 are shown as `\xNN`. */
export function shown(raw: string): string {
  const text = pathBytes(raw).toString();
  return text.includes('\ufffd')
    ? raw.replace(/[\x80-\xff]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`)
    : text;
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder === '/' ? folder : `${folder}/`);
}

/** A symlink's target as a tree keeps it. */
export function portableTarget(target: string, root: string): string {
  return isWithin(target, root) ? OWN_ROOT + target.slice(root.length) : target;
}

export function targetIn(root: string, portable: string): string {
  return isWithin(portable, OWN_ROOT) ? root + portable.slice(OWN_ROOT.length) : portable;
}

/** For the symlink at `path` from the root. */
export function leadsOutside(path: string, portable: string): boolean {
  return portable[0] === '/' ? !isWithin(portable, OWN_ROOT) : isWithin(posix.join(path, '..', portable), '..');
}

/** From the root. Undefined if the root does not reach the slot's directory. */
export function pathOfSlot(tree: DiskView, slot: Slot): string | undefined {
  if (slot.directory === ROOT_INODE) return slot.name;
  const parent = tree.slotOf(slot.directory);
  const above = parent && pathOfSlot(tree, parent);
  return above === undefined ? undefined : `${above}/${slot.name}`;
}

export interface Entry {
  readonly slot: Slot;
  readonly inode: number;
  readonly path: string;
}

/** All below a directory, each directory before what it holds. */
export function* entriesOf(tree: DiskView, directory: number = ROOT_INODE, prefix = ''): Generator<Entry> {
  for (const name of tree.list(directory)) {
    const slot = { directory, name };
    const inode = tree.lookUp(slot) as number;
    yield { slot, inode, path: prefix + name };
    if (tree.kindOf(inode) === 'directory') yield* entriesOf(tree, inode, `${prefix}${name}/`);
  }
}
