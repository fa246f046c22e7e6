import {
  defineTarget,
  type Mounted,
  type MountedSystem,
  type OptionValues,
  type Target,
  type TargetDefinition,
} from '../../contract/target.js';

export type FileKind = 'file' | 'directory' | 'symlink';

export interface Stat {
  readonly kind: FileKind;
  readonly size: number;
  /** The rest are compared only if the file system gives them. */
  readonly ino?: number;
  readonly links?: number;
  /** Permission bits only. */
  readonly mode?: number;
  readonly blocks?: number;
  readonly mtime?: number;
  readonly ctime?: number;
}

export interface DirectoryEntry {
  readonly name: string;
  readonly ino?: number;
}

export interface OpenFlags {
  readonly write: boolean;
  readonly create: boolean;
  readonly exclusive: boolean;
  readonly truncate: boolean;
  readonly append: boolean;
  readonly directory: boolean;
}

export type FallocateMode = 'allocate' | 'keep-size' | 'zero-range' | 'zero-range-keep-size' | 'punch-hole';

/** What it takes to look at a tree. */
export interface ReadableFileSystem {
  /** lstat(2). */
  stat(path: string): Stat;
  /** May include `.` and `..`. */
  readdir(path: string): readonly DirectoryEntry[];
  /** Returns a descriptor. */
  open(path: string, flags: OpenFlags, mode: number): number;
  close(descriptor: number): void;
  /** pread(2). The result is copied before the next call, so it may be a window on the device. */
  read(descriptor: number, offset: number, length: number): Uint8Array;
  readlink?(path: string): string;
  /** lseek(2) with SEEK_DATA, but the file's size if only holes follow. Lets large sparse files be compared. */
  seekData?(descriptor: number, offset: number): number;
  /** All the extended attributes of a file. */
  xattrs?(path: string): Readonly<Record<string, string>>;
}

/**
 * A mounted file system. Paths are absolute, with `/` as the mount point. A call fails as on Linux, by throwing an
 * error whose `code` is the errno's name; EOPNOTSUPP, like a missing method, means that the target lacks the call.
 */
export interface FileSystem extends ReadableFileSystem, MountedSystem {
  /** pwrite(2) of all of `data`, which it must not change. As on Linux, an O_APPEND descriptor ignores `offset`. */
  write?(descriptor: number, offset: number, data: Uint8Array): void;
  truncate?(path: string, size: number): void;
  fallocate?(descriptor: number, mode: FallocateMode, offset: number, length: number): void;
  mkdir?(path: string, mode: number): void;
  rmdir?(path: string): void;
  unlink?(path: string): void;
  link?(existing: string, path: string): void;
  symlink?(target: string, path: string): void;
  rename?(from: string, to: string): void;
  chmod?(path: string, mode: number): void;
  setxattr?(descriptor: number, name: string, value: string): void;
  removexattr?(path: string, name: string): void;
  fsync?(descriptor: number): void;
  sync?(): void;
  /** Returns the new snapshot's id. */
  createSnapshot?(): number;
  deleteSnapshot?(id: number): void;
  /** The ids of the live snapshots, oldest first. */
  snapshots?(): readonly number[];
  /** A read-only view of the tree as it was when the snapshot was taken. */
  openSnapshot?(id: number): ReadableFileSystem;
}

export type FileOperationKind =
  | 'mount'
  | 'unmount'
  | 'background'
  | 'open'
  | 'close'
  | 'write'
  | 'truncate'
  | 'fallocate'
  | 'mkdir'
  | 'mknod'
  | 'rmdir'
  | 'unlink'
  | 'link'
  | 'symlink'
  | 'rename'
  | 'chmod'
  | 'setxattr'
  | 'removexattr'
  | 'fsync'
  | 'sync'
  | 'createSnapshot'
  | 'deleteSnapshot';

/** What a target is told of an operation when it is asked for its guarantee. */
export interface FileOperationInfo {
  readonly kind: FileOperationKind;
}

export interface FileGuarantee {
  /**
   * What a crash may leave.
   * - `operation`: the state before or after it, or, after operations that were not durable, that of some prefix of
   *   the workload which includes the last durable one.
   * - `metadata`: the same, except that each byte which a write overwrites (a byte below the old size) may be old or
   *   new.
   * - `file`: names as for a durable `operation`, and each file's contents as of its last fsync or close, or the one
   *   under way.
   * - `structure`: any sound tree in which no rename has lost a file. Leaks and high link counts pass.
   */
  readonly atomicity: 'operation' | 'metadata' | 'file' | 'structure';
  /** Whether this operation and all before it survive a crash once it has returned. */
  readonly durable: boolean;
  /**
   * `recovery`: when recovery finishes the operation, it may stamp its own time on what the operation changes.
   * `ignored`: mtime and ctime are not covered. Default: `exact`.
   */
  readonly times?: 'exact' | 'recovery' | 'ignored';
  /** Whether a crash may cost room for good. Default: only under `structure`. */
  readonly leaks?: boolean;
}

export type FileSystemDefinition<Options> = TargetDefinition<
  Mounted<FileSystem>,
  FileOperationInfo,
  FileGuarantee,
  Options
>;

/** Defines a file system to check. A target's file exports the result by default. */
export function defineFileSystem<Options extends OptionValues = Record<never, never>>(
  definition: FileSystemDefinition<Options>,
): Target {
  return defineTarget('file-system', definition);
}
