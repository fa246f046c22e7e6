export type InodeKind = 'file' | 'directory' | 'symlink';

/** The directory that is checked. */
export const ROOT_INODE = 0;

/** A directory with a name. Names and link targets are bytes, kept a character for each (latin1). */
export interface Slot {
  readonly directory: number;
  readonly name: string;
}

/** `data` is `fdatasync` or `O_DSYNC`, and `all` is `fsync` or `O_SYNC`. */
export type SyncScope = 'data' | 'all';

/** A tree of inodes, as a running program sees it. An inode that has lost its last name can still be read and written. */
export interface DiskView {
  /** Every inode's number is below this, and none is used twice. */
  readonly inodeLimit: number;
  kindOf(inode: number): InodeKind;
  /** The permission bits. */
  modeOf(inode: number): number;
  sizeOf(inode: number): number;
  /** How many slots name it. */
  namesOf(inode: number): number;
  /** Fills `target` from a file, and says how many bytes there were. */
  read(inode: number, offset: number, target: Uint8Array): number;
  targetOf(symlink: number): string;
  lookUp(slot: Slot): number | undefined;
  /** Sorted, so that equal trees give equal lists. */
  list(directory: number): string[];
  /** Where a directory is. The root and a removed directory are nowhere. */
  slotOf(directory: number): Slot | undefined;
}

/**
 * What the calls of a program come to once their paths and descriptors are resolved. The caller has made the checks
 * that can fail, so nothing here does.
 */
export interface Disk extends DiskView {
  /** The words for the changes that follow: the call as its author knows it, such as `writeFile` or `pwrite64`. */
  nameCall(call: string): void;

  /** Into a free slot. Gives the new inode. */
  create(slot: Slot, kind: InodeKind, mode: number, symlinkTarget?: string): number;
  /** `from` is left out for a file that has no name yet. */
  link(inode: number, from: Slot | undefined, to: Slot): void;
  remove(slot: Slot): void;
  rename(from: Slot, to: Slot): void;
  exchange(first: Slot, second: Slot): void;
  changeMode(inode: number, mode: number): void;

  /** Copies `bytes`. With `sync`, it is a write under `O_DSYNC` or `O_SYNC`. */
  write(file: number, offset: number, bytes: Uint8Array, sync?: SyncScope): void;
  truncate(file: number, size: number): void;
  /** `fallocate`, which may zero the range and may make the file reach its end. */
  allocate(file: number, offset: number, length: number, how: { zeroes: boolean; grows: boolean }): void;

  /** The present moment. A sync covers only the calls that had returned when it began. */
  now(): number;
  /** A sync of a file or a directory has returned 0. `began` defaults to now. */
  sync(inode: number, scope: SyncScope, began?: number): void;
  syncEverything(began?: number): void;
  /** A sync has failed: the data that it covered counts as clean, and may never reach the disk. */
  failSync(inode: number, began?: number): void;
}
