import type { DirectoryEntry, FallocateMode, FileKind, Stat } from 'afterimage';

/** What the VFS needs to resolve paths and read. Inodes are named by number. */
export interface InodeReader {
  readonly rootIno: number;
  /** The inode that `name` stands for in a directory, or 0. The name is never `.` or `..`. */
  lookup(directory: number, name: string): number;
  kindOf(ino: number): FileKind;
  stat(ino: number): Stat;
  readdir(directory: number): DirectoryEntry[];
  /** Stops at the end of the file. */
  read(ino: number, offset: number, length: number): Uint8Array;
  readlink(ino: number): string;
  /** The first mapped byte at or after `offset`, or the file's size. */
  seekData(ino: number, offset: number): number;
}

/** A name in a directory, and the inode that it stands for, or 0. */
export interface Link {
  readonly directory: number;
  readonly name: string;
  readonly ino: number;
}

/**
 * What a file system implements below the VFS, as in Linux. The VFS has already made every check that POSIX asks
 * for, emptiness of directories included, so these fail only for want of space or on damage.
 */
export interface InodeOperations extends InodeReader {
  /** Returns the new inode. */
  create(directory: number, name: string, mode: number): number;
  mkdir(directory: number, name: string, mode: number): void;
  symlink(directory: number, name: string, target: string): void;
  link(directory: number, name: string, ino: number): void;
  unlink(victim: Link): void;
  rmdir(victim: Link): void;
  /** `to.ino` is the inode to be replaced, or 0. It is never `from.ino`. */
  rename(from: Link, to: Link): void;
  /** Called once an inode has no links and is not open. */
  evict(ino: number): void;
  /** `data` is not empty. With `append`, the file system must ignore `offset` and write at the end. */
  write(ino: number, offset: number, data: Uint8Array, append: boolean): void;
  truncate(ino: number, size: number): void;
  fallocate(ino: number, mode: FallocateMode, offset: number, length: number): void;
  chmod(ino: number, mode: number): void;
  /** Called at every close of a writable descriptor, before any eviction. */
  release?(ino: number): void;
  fsync?(ino: number): void;
  sync?(): void;
  unmount(): void;
  owns(address: number): boolean;
  audit?(): void;
}
