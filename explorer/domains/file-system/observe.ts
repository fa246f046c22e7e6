import { errnoOf, meansUnsupported } from '../errno.js';
import type { DirectoryEntry, FileSystem, ReadableFileSystem } from './contract.js';
import { readContents } from './read-contents.js';
import { blankEntry, childPath, type Entry, encodeXattrs, type FileSystemState, type Tree } from './state.js';

// Bounds for damaged directories that contain themselves, on a file system that gives no inode numbers.
const MAX_DEPTH = 2048;
const MAX_ENTRIES = 200_000;

const INVALID_NAME = /^$|[/\0]/;

const byName = (left: DirectoryEntry, right: DirectoryEntry): number =>
  left.name < right.name ? -1 : Number(left.name > right.name);

/** Walks a tree. A call that fails with an errno is recorded as its entry's fault, and the walk goes on. */
class TreeWalk {
  readonly entries: Entry[] = [];
  private readonly ancestors: (number | undefined)[] = [];
  private call = '';

  constructor(private readonly system: ReadableFileSystem) {}

  visit(path: string, listedIno?: number): void {
    const entry = blankEntry(path);
    entry.listedIno = listedIno;
    this.entries.push(entry);
    try {
      this.readAttributes(entry);
      this.readBody(entry);
    } catch (error) {
      const errno = errnoOf(error);
      if (!meansUnsupported(errno) || this.call !== 'readlink') entry.fault = `${this.call} fails with ${errno}`;
    }
  }

  private readAttributes(entry: Entry): void {
    this.call = 'stat';
    const stat = this.system.stat(entry.path);
    entry.kind = stat.kind;
    entry.size = stat.size;
    entry.ino = stat.ino;
    entry.links = stat.links;
    entry.mode = stat.mode;
    entry.blocks = stat.blocks;
    entry.mtime = stat.mtime;
    entry.ctime = stat.ctime;
    if (!this.system.xattrs || stat.kind === 'symlink') return;
    this.call = 'xattrs';
    entry.xattrs = encodeXattrs(Object.entries(this.system.xattrs(entry.path)));
  }

  private readBody(entry: Entry): void {
    if (entry.kind === 'file') {
      this.call = 'read';
      const contents = readContents(this.system, entry.path, entry.size as number);
      if (typeof contents === 'string') entry.fault = contents;
      else entry.contents = contents;
    } else if (entry.kind === 'symlink') {
      this.call = 'readlink';
      entry.target = this.system.readlink?.(entry.path);
    } else if (entry.kind !== 'directory') entry.fault = `its kind is ${String(entry.kind)}`;
    else if (entry.ino !== undefined && this.ancestors.includes(entry.ino)) entry.fault = 'it is its own ancestor';
    else if (this.ancestors.length >= MAX_DEPTH) entry.fault = `it lies ${MAX_DEPTH} directories deep`;
    else this.readDirectory(entry);
  }

  private readDirectory(directory: Entry): void {
    this.call = 'readdir';
    const children: DirectoryEntry[] = [];
    for (const child of this.system.readdir(directory.path)) {
      if (child.name === '.') directory.dotIno = child.ino;
      else if (child.name === '..') directory.dotDotIno = child.ino;
      else children.push(child);
    }
    if (children.length > 1) children.sort(byName);
    this.ancestors.push(directory.ino);
    let previous: string | undefined;
    for (const { name, ino } of children) {
      if (this.entries.length >= MAX_ENTRIES) {
        directory.fault = `the tree has over ${MAX_ENTRIES} names`;
        break;
      }
      if (name === previous) directory.fault = `it lists ${JSON.stringify(name)} twice`;
      else if (INVALID_NAME.test(name)) directory.fault = `it lists the invalid name ${JSON.stringify(name)}`;
      else this.visit(childPath(directory.path, name), ino);
      previous = name;
    }
    this.ancestors.pop();
  }
}

function observeTree(system: ReadableFileSystem): Tree {
  const walk = new TreeWalk(system);
  walk.visit('/');
  return walk.entries;
}

function observeSnapshot(system: FileSystem, id: number): Tree | undefined {
  try {
    return system.openSnapshot && observeTree(system.openSnapshot(id));
  } catch (error) {
    const errno = errnoOf(error);
    return meansUnsupported(errno) ? undefined : [{ ...blankEntry('/'), fault: `openSnapshot fails with ${errno}` }];
  }
}

function listSnapshots(system: FileSystem): readonly number[] | undefined {
  try {
    return system.snapshots?.();
  } catch (error) {
    if (meansUnsupported(errnoOf(error))) return undefined;
    throw error;
  }
}

/** Reads everything that users can see. */
export function observe(system: FileSystem): FileSystemState {
  const tree = observeTree(system);
  return { tree, snapshots: listSnapshots(system)?.map((id) => ({ id, tree: observeSnapshot(system, id) })) };
}
