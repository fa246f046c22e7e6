import { type Contents, NO_CONTENTS } from '../contents.js';
import type { FileKind } from '../contract.js';
import { MAX_NAME_BYTES } from '../operation.js';

const MAX_SYMLINK_HOPS = 40;

/** What writes, truncates and fallocates change. It is replaced whole, so that old versions can be kept for free. */
export interface FileData {
  readonly size: number;
  readonly contents: Contents;
}

const EMPTY: FileData = { size: 0, contents: NO_CONTENTS };

export class Inode {
  /** The number of names. */
  names = 0;
  data: FileData = EMPTY;
  target = '';
  xattrs: Map<string, string> | undefined;
  readonly children: Map<string, Inode> | undefined;
  /** Of a directory. The root's is itself. */
  parent: Inode = this;
  /** The operations that have written to it, or changed its entries. */
  readonly changedBy: number[] = [];

  /** `mode` is undefined where POSIX leaves it open: for symbolic links, and for the root until a chmod. */
  constructor(
    readonly kind: FileKind,
    public mode?: number,
  ) {
    this.children = kind === 'directory' ? new Map() : undefined;
  }

  attach(name: string, child: Inode): void {
    this.children?.set(name, child);
    child.names++;
    child.parent = this;
  }

  detach(name: string, child: Inode): void {
    this.children?.delete(name);
    child.names--;
  }

  isWithin(directory: Inode): boolean {
    return this === directory || (this.parent !== this && this.parent.isWithin(directory));
  }
}

/** Where a path leads. `name` is `.`, `..` or empty if the path reaches a directory without naming it. */
export interface Place {
  readonly directory: Inode;
  readonly name: string;
  readonly inode: Inode | undefined;
  /** A symbolic link's target ended in a slash. */
  readonly mustBeDirectory: boolean;
}

export function isNamed({ name }: Place): boolean {
  return name !== '' && name !== '.' && name !== '..';
}

function isTooLong(name: string): boolean {
  // A UTF-16 unit takes at most three bytes, so short names need no counting.
  return name.length * 3 > MAX_NAME_BYTES && Buffer.byteLength(name) > MAX_NAME_BYTES;
}

/** Resolves a path as path_resolution(7) describes, or gives the errno. The last name need not exist. */
export function resolve(root: Inode, path: string, followLast: boolean): Place | string {
  let directory = root;
  let rest = path;
  let hops = 0;
  let name = '';
  for (let start = 0; start < rest.length; ) {
    const slash = rest.indexOf('/', start);
    const end = slash < 0 ? rest.length : slash;
    name = rest.slice(start, end);
    for (start = end; rest[start] === '/'; ) start++;
    if (name === '..') directory = directory.parent;
    if (name === '' || name === '.' || name === '..') continue;
    if (isTooLong(name)) return 'ENAMETOOLONG';
    const inode = directory.children?.get(name);
    const isLast = start >= rest.length;
    if (inode?.kind === 'symlink' && (followLast || !isLast)) {
      if (++hops > MAX_SYMLINK_HOPS) return 'ELOOP';
      rest = inode.target + rest.slice(end);
      start = 0;
      if (rest[0] === '/') directory = root;
    } else if (isLast) return { directory, name, inode, mustBeDirectory: slash >= 0 };
    else if (!inode) return 'ENOENT';
    else if (inode.kind !== 'directory') return 'ENOTDIR';
    else directory = inode;
  }
  return { directory, name, inode: directory, mustBeDirectory: false };
}
