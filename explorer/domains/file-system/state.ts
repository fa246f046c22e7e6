import type { Contents } from './contents.js';
import type { FileKind } from './contract.js';

/** One name, and all that can be seen through it. What is undefined is not known, and is not compared. */
export interface Entry {
  path: string;
  /** Why the name, though listed, could not be looked at in full. */
  fault: string | undefined;
  kind: FileKind | undefined;
  size: number | undefined;
  ino: number | undefined;
  links: number | undefined;
  mode: number | undefined;
  blocks: number | undefined;
  mtime: number | undefined;
  ctime: number | undefined;
  /** The inode number that the parent's listing gives. */
  listedIno: number | undefined;
  /** The inode numbers that a directory's own listing gives for `.` and `..`. */
  dotIno: number | undefined;
  dotDotIno: number | undefined;
  target: string | undefined;
  /** As JSON, sorted by name. */
  xattrs: string | undefined;
  contents: Contents | undefined;
}

/** The root first, and after each directory its children, by name. */
export type Tree = readonly Entry[];

export interface Snapshot {
  readonly id: number | undefined;
  /** Undefined if the file system cannot open snapshots. */
  readonly tree: Tree | undefined;
}

export interface FileSystemState {
  readonly tree: Tree;
  /** Oldest first. Undefined if the file system cannot list snapshots. */
  readonly snapshots: readonly Snapshot[] | undefined;
}

/** Every entry starts here, so that all have one shape, which keeps comparisons fast. */
export function blankEntry(path: string): Entry {
  return {
    path,
    fault: undefined,
    kind: undefined,
    size: undefined,
    ino: undefined,
    links: undefined,
    mode: undefined,
    blocks: undefined,
    mtime: undefined,
    ctime: undefined,
    listedIno: undefined,
    dotIno: undefined,
    dotDotIno: undefined,
    target: undefined,
    xattrs: undefined,
    contents: undefined,
  };
}

export function encodeXattrs(xattrs: Iterable<readonly [string, string]>): string {
  const pairs = [...xattrs].sort(([left], [right]) => (left < right ? -1 : 1));
  return `{${pairs.map(([name, value]) => `${JSON.stringify(name)}: ${JSON.stringify(value)}`).join(', ')}}`;
}

export function childPath(directory: string, name: string): string {
  return directory === '/' ? `/${name}` : `${directory}/${name}`;
}

export function parentPath(path: string): string {
  return path.slice(0, path.lastIndexOf('/')) || '/';
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1);
}

export function byPath(tree: Tree): Map<string, Entry> {
  const entries = new Map<string, Entry>();
  for (const entry of tree) entries.set(entry.path, entry);
  return entries;
}
