import { type DirectoryEntry, Errno, type OpenFlags, type ReadableFileSystem, type Stat } from 'afterimage';
import type { InodeReader, Link } from './inode-operations.js';
import { encodedLength } from './names.js';

const MAX_NAME_BYTES = 255;
const MAX_SYMLINK_HOPS = 40;

/** A resolved path. `name` is empty if the path ends at a directory without naming it, as `/` and `a/..` do. */
export interface Resolved extends Link {
  /** The directories from the root down to `directory`. */
  readonly ancestors: readonly number[];
  /** The path, or the target of the link that it ends in, has a slash after its last name. */
  readonly mustBeDirectory: boolean;
}

export interface OpenFile {
  readonly ino: number;
  readonly flags: OpenFlags;
}

/** The reading half of the VFS: paths and descriptors over a file system's inodes. On its own, a read-only mount. */
export class VfsReader<Inodes extends InodeReader = InodeReader> implements ReadableFileSystem {
  protected readonly openFiles: Map<number, OpenFile> = new Map();
  private nextDescriptor = 0;

  constructor(protected readonly inodes: Inodes) {}

  protected resolve(path: string, followLast: boolean): Resolved {
    const { inodes } = this;
    const ancestors = [inodes.rootIno];
    let rest = path;
    let hops = 0;
    for (let start = 0; start < rest.length; ) {
      const slash = rest.indexOf('/', start);
      const end = slash < 0 ? rest.length : slash;
      const name = rest.slice(start, end);
      for (start = end; rest[start] === '/'; ) start++;
      if (name === '' || name === '.') continue;
      if (name === '..') {
        if (ancestors.length > 1) ancestors.pop();
        continue;
      }
      if (encodedLength(name) > MAX_NAME_BYTES) throw new Errno('ENAMETOOLONG');
      const directory = ancestors[ancestors.length - 1];
      const ino = inodes.lookup(directory, name);
      const isLast = start >= rest.length;
      if (isLast && (ino === 0 || !followLast)) return { directory, name, ino, ancestors, mustBeDirectory: slash >= 0 };
      if (ino === 0) throw new Errno('ENOENT');
      const kind = inodes.kindOf(ino);
      if (kind === 'symlink') {
        if (++hops > MAX_SYMLINK_HOPS) throw new Errno('ELOOP');
        rest = inodes.readlink(ino) + rest.slice(end);
        start = 0;
        if (rest.startsWith('/')) ancestors.length = 1;
      } else if (isLast) return { directory, name, ino, ancestors, mustBeDirectory: slash >= 0 };
      else if (kind === 'directory') ancestors.push(ino);
      else throw new Errno('ENOTDIR');
    }
    const directory = ancestors[ancestors.length - 1];
    return { directory, name: '', ino: directory, ancestors, mustBeDirectory: false };
  }

  protected existing(path: string, followLast: boolean): Resolved {
    const resolved = this.resolve(path, followLast);
    if (resolved.ino === 0) throw new Errno('ENOENT');
    if (resolved.mustBeDirectory && this.inodes.kindOf(resolved.ino) !== 'directory') throw new Errno('ENOTDIR');
    return resolved;
  }

  protected fileOf(descriptor: number): OpenFile {
    const file = this.openFiles.get(descriptor);
    if (!file) throw new Errno('EBADF');
    return file;
  }

  protected register(ino: number, flags: OpenFlags): number {
    this.openFiles.set(this.nextDescriptor, { ino, flags });
    return this.nextDescriptor++;
  }

  stat(path: string): Stat {
    return this.inodes.stat(this.existing(path, false).ino);
  }

  readdir(path: string): DirectoryEntry[] {
    const { ino } = this.existing(path, true);
    if (this.inodes.kindOf(ino) !== 'directory') throw new Errno('ENOTDIR');
    return this.inodes.readdir(ino);
  }

  open(path: string, flags: OpenFlags, _mode: number): number {
    if (flags.write || flags.create || flags.truncate) throw new Errno('EROFS');
    return this.register(this.existing(path, true).ino, flags);
  }

  close(descriptor: number): void {
    if (!this.openFiles.delete(descriptor)) throw new Errno('EBADF');
  }

  read(descriptor: number, offset: number, length: number): Uint8Array {
    const { ino } = this.fileOf(descriptor);
    if (this.inodes.kindOf(ino) === 'directory') throw new Errno('EISDIR');
    return this.inodes.read(ino, offset, length);
  }

  readlink(path: string): string {
    const { ino } = this.existing(path, false);
    if (this.inodes.kindOf(ino) !== 'symlink') throw new Errno('EINVAL');
    return this.inodes.readlink(ino);
  }

  seekData(descriptor: number, offset: number): number {
    return this.inodes.seekData(this.fileOf(descriptor).ino, offset);
  }
}
