import fs, { constants } from 'node:fs';
import type { SyncScope } from '../disk.js';
import { fail, onHost } from './errors.js';
import { BLOCK_BYTES, type Caller, type Status, type Volume } from './volume.js';

const { O_WRONLY, O_RDWR, O_APPEND } = constants;
/** Linux's values, which other systems do not all have. */
const O_DSYNC = constants.O_DSYNC ?? 0o10000;
const O_SYNC = constants.O_SYNC ?? 0o4010000;

/** What a descriptor stands for. A `position` that is left out is the file's own offset, which then moves on. */
export interface OpenFile {
  read(target: Uint8Array, position?: number): number;
  write(bytes: Uint8Array, position?: number): number;
  truncate(size: number): void;
  punch(offset: number, length: number): void;
  /** To be given to `sync`, which covers only what had returned by then. */
  now(): number;
  sync(scope: SyncScope, began: number): void;
  status(): Status;
  changeMode(mode: number): void;
  setTimes(atimeMs: number, mtimeMs: number): void;
}

export function isForWriting(flags: number): boolean {
  return (flags & (O_WRONLY | O_RDWR)) !== 0;
}

/** As on a full disk it ends at a block bound, if the write has one. */
function shortLength(offset: number, length: number): number {
  const toBound = BLOCK_BYTES - (offset % BLOCK_BYTES);
  return toBound < length ? toBound : length >> 1;
}

export class VirtualFile implements OpenFile {
  private offset = 0;
  /** How many of its inode's failed syncs this descriptor has been told of, or came too late for. */
  private knownFailures: number;

  constructor(
    private readonly volume: Volume,
    private readonly inode: number,
    private readonly flags: number,
  ) {
    this.knownFailures = volume.failedSyncs.get(inode) ?? 0;
  }

  read(target: Uint8Array, position?: number): number {
    const { disk } = this.volume;
    if (this.flags & O_WRONLY) fail('EBADF');
    if (disk.kindOf(this.inode) === 'directory') fail('EISDIR');
    const count = disk.read(this.inode, position ?? this.offset, target);
    if (position === undefined) this.offset += count;
    return count;
  }

  write(bytes: Uint8Array, position?: number): number {
    const { volume, inode, flags } = this;
    if (!isForWriting(flags)) fail('EBADF');
    if (bytes.length === 0) return 0;
    // On Linux, appending overrules a position.
    const offset = flags & O_APPEND ? volume.disk.sizeOf(inode) : (position ?? this.offset);
    volume.requireSpace();
    const count = bytes.length > 1 && volume.suffers('short-write') ? shortLength(offset, bytes.length) : bytes.length;
    const scope = (flags & O_SYNC) === O_SYNC ? 'all' : flags & O_DSYNC ? 'data' : undefined;
    const syncFails = scope !== undefined && volume.suffers('failed-sync');
    const stored = count === bytes.length ? bytes : bytes.subarray(0, count);
    volume.changing.write(inode, offset, stored, syncFails ? undefined : scope);
    volume.noteWritten(inode);
    if (syncFails) this.failSync(this.now());
    if (position === undefined) this.offset = offset + count;
    return count;
  }

  truncate(size: number): void {
    const { volume, inode } = this;
    if (!isForWriting(this.flags)) fail('EINVAL');
    if (size !== volume.disk.sizeOf(inode)) volume.changing.truncate(inode, size);
    volume.noteWritten(inode);
  }

  punch(offset: number, length: number): void {
    if (!isForWriting(this.flags)) fail('EBADF');
    this.volume.changing.allocate(this.inode, offset, length, { zeroes: true, grows: false });
    this.volume.noteWritten(this.inode);
  }

  now(): number {
    return this.volume.disk.now();
  }

  sync(scope: SyncScope, began: number): void {
    const { volume, inode } = this;
    if (volume.suffers('failed-sync')) this.failSync(began);
    const failures = volume.failedSyncs.get(inode) ?? 0;
    if (failures > this.knownFailures) {
      this.knownFailures = failures;
      fail('EIO');
    }
    volume.changing.sync(inode, scope, began);
  }

  status(): Status {
    return this.volume.statusOf(this.inode);
  }

  changeMode(mode: number): void {
    this.volume.changeMode(this.inode, mode);
  }

  setTimes(atimeMs: number, mtimeMs: number): void {
    this.volume.setTimes(this.inode, atimeMs, mtimeMs);
  }

  /** All that sets it apart from another descriptor of its volume. `inodes` gives each its number. */
  stateIn(inodes: readonly number[]): number[] | undefined {
    const position = inodes.indexOf(this.inode);
    return position < 0 || !this.volume.isChecked ? undefined : [position, this.flags, this.offset];
  }

  private failSync(began: number): never {
    const { volume, inode } = this;
    volume.changing.failSync(inode, began);
    this.knownFailures = (volume.failedSyncs.get(inode) ?? 0) + 1;
    volume.failedSyncs.set(inode, this.knownFailures);
    return fail('EIO');
  }
}

/** A file outside the two that can be written. It holds no real descriptor, which a crash would leak. */
export class ReadOnlyFile implements OpenFile {
  private offset = 0;

  constructor(
    protected readonly caller: Caller,
    private readonly path: string,
    readonly status: () => Status,
  ) {}

  read(target: Uint8Array, position?: number): number {
    if ((this.status().mode & constants.S_IFMT) === constants.S_IFDIR) fail('EISDIR');
    const descriptor = onHost(() => fs.openSync(Buffer.from(this.path, 'latin1'), 'r'));
    try {
      const count = onHost(() => fs.readSync(descriptor, target, 0, target.length, position ?? this.offset));
      if (position === undefined) this.offset += count;
      return count;
    } finally {
      fs.closeSync(descriptor);
    }
  }

  write(_bytes: Uint8Array): number {
    return fail('EBADF');
  }

  truncate(): void {
    fail('EINVAL');
  }

  punch(): void {
    fail('EBADF');
  }

  now(): number {
    return 0;
  }

  sync(): void {}

  changeMode(): void {
    this.caller.refuseWrite(this.path);
  }

  setTimes(): void {
    this.caller.refuseWrite(this.path);
  }
}

const NO_TIMES = { atimeMs: 0, mtimeMs: 0, ctimeMs: 0, birthtimeMs: 0 };
const DEVICE_STATUS = { dev: 0, ino: 1, mode: constants.S_IFCHR | 0o666, nlink: 1, uid: 0, gid: 0, size: 0 };

/** `/dev/null`, or one of the three standard streams. There is never anything to read. */
export class CharacterDevice extends ReadOnlyFile {
  constructor(
    caller: Caller,
    private readonly prints: boolean,
  ) {
    super(caller, prints ? '/dev/stdout' : '/dev/null', () => ({ ...DEVICE_STATUS, ...NO_TIMES }));
  }

  override read(): number {
    return 0;
  }

  override write(bytes: Uint8Array): number {
    if (this.prints) this.caller.print(bytes);
    return bytes.length;
  }
}
