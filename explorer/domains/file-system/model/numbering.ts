import type { Mismatch } from '../../../contract/domain.js';
import { explain, subjectOf } from '../explain.js';
import { type Entry, parentPath, type Tree } from '../state.js';
import type { Inode } from './namespace.js';

function wrongField(
  what: 'listedIno' | 'dotIno' | 'dotDotIno' | 'links' | 'ino',
  found: Entry,
  value: number | undefined,
  snapshot?: number,
): Mismatch | undefined {
  if (value === undefined || found[what] === undefined || found[what] === value) return undefined;
  return explain({ what, expected: { ...found, [what]: value }, found, snapshot });
}

/** Two names must share an inode number exactly when they are links to one file. `inodes` is parallel to `tree`. */
export function checkInodeNumbers(tree: Tree, inodes: readonly Inode[], snapshot?: number): Mismatch | undefined {
  if (tree[0].ino === undefined) return undefined;
  const firstUse = new Map<number | Inode | undefined, number>();
  for (let index = 0; index < tree.length; index++) {
    const entry = tree[index];
    const sameNumber = firstUse.get(entry.ino) ?? index;
    const sameFile = firstUse.get(inodes[index]) ?? index;
    if (entry.ino !== undefined && inodes[sameNumber] !== inodes[index]) {
      const message = `${subjectOf(entry.path, snapshot)} has the inode number of ${subjectOf(tree[sameNumber].path)}`;
      return { aspect: 'shared-inode', message, expected: 'a number of its own', found: `inode number ${entry.ino}` };
    }
    const mismatch = wrongField('ino', entry, tree[sameFile].ino, snapshot);
    if (mismatch) return mismatch;
    firstUse.set(entry.ino, sameNumber).set(inodes[index], sameFile);
  }
  return undefined;
}

/** The numbers that readdir gives must be those of stat. The root's `..` lies outside the file system. */
export function checkListings(tree: Tree, snapshot?: number): Mismatch | undefined {
  for (const entry of tree) {
    let mismatch =
      wrongField('listedIno', entry, entry.ino, snapshot) ?? wrongField('dotIno', entry, entry.ino, snapshot);
    if (entry.dotDotIno !== undefined && entry !== tree[0]) {
      const parent = parentPath(entry.path);
      mismatch ??= wrongField('dotDotIno', entry, tree.find(({ path }) => path === parent)?.ino, snapshot);
    }
    if (mismatch) return mismatch;
  }
  return undefined;
}

/** Some file systems, such as Btrfs, give every directory one link. */
export function countsDirectoryLinks(tree: Tree): boolean {
  return tree.some(({ kind, links = 1 }) => kind === 'directory' && links !== 1);
}

/** A directory has two links, and one more for each directory in it. */
export function checkDirectoryLinks(tree: Tree, snapshot?: number): Mismatch | undefined {
  const directories = tree.filter(({ kind }) => kind === 'directory');
  const subdirectories = new Map<string, number>();
  for (let index = 1; index < directories.length; index++) {
    const parent = parentPath(directories[index].path);
    subdirectories.set(parent, (subdirectories.get(parent) ?? 0) + 1);
  }
  for (const entry of directories) {
    const mismatch = wrongField('links', entry, 2 + (subdirectories.get(entry.path) ?? 0), snapshot);
    if (mismatch) return mismatch;
  }
  return undefined;
}
