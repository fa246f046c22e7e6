import { constants } from 'node:fs';
import type { Hash53 } from '../../hash.js';
import type { Disk } from '../disk.js';
import type { Attachment, CallFaultKind } from './attachment.js';
import { fail } from './errors.js';

/** What the kernel needs of the process that calls it. */
export interface Caller {
  attachment(): Attachment;
  nowMs(): number;
  /** The call under way, as the program knows it. */
  callName(): string;
  /** The call would change the real disk. */
  refuseWrite(path: string): never;
  /** For descriptors 1 and 2. */
  print(bytes: Uint8Array): void;
  /** It owns every file. As on Linux, 0 may do whatever a file's mode says. */
  readonly uid: number;
  readonly gid: number;
}

export interface Times {
  atimeMs: number;
  mtimeMs: number;
  ctimeMs: number;
  birthtimeMs: number;
}

export interface Status extends Readonly<Times> {
  readonly dev: number;
  readonly ino: number;
  readonly mode: number;
  readonly nlink: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
}

export const BLOCK_BYTES = 4096;
/** Times are not crash state. What an earlier process made dates from an hour before any run, in the order of making. */
const EARLIER_MS = 1_699_996_400_000;
const TYPE_BITS = { file: constants.S_IFREG, directory: constants.S_IFDIR, symlink: constants.S_IFLNK };

/** A mounted file system: a disk, and what one process knows of it besides. */
export class Volume {
  private readonly times = new Map<number, Times>();
  /** How many syncs of each inode have failed. */
  readonly failedSyncs: Map<number, number> = new Map();

  /** Without `own`, it is the disk that is checked. */
  constructor(
    private readonly caller: Caller,
    private readonly device: number,
    private readonly own?: Disk,
  ) {}

  get isChecked(): boolean {
    return !this.own;
  }

  get disk(): Disk {
    return this.own ?? this.caller.attachment().disk;
  }

  /** The disk, told which call is about to change it. */
  get changing(): Disk {
    const { disk } = this;
    disk.nameCall(this.caller.callName());
    return disk;
  }

  suffers(kind: CallFaultKind): boolean {
    return !this.own && (this.caller.attachment().faults?.strikes(kind, this.caller.callName()) ?? false);
  }

  requireSpace(): void {
    if (this.suffers('full-disk')) fail('ENOSPC');
  }

  /** `access` is of `R_OK`, `W_OK` and `X_OK`. */
  requireAccess(inode: number, access: number): void {
    if (this.caller.uid !== 0 && ((this.disk.modeOf(inode) >> 6) & access) !== access) fail('EACCES');
  }

  timesOf(inode: number): Times {
    let times = this.times.get(inode);
    if (!times) {
      const time = EARLIER_MS + inode;
      times = { atimeMs: time, mtimeMs: time, ctimeMs: time, birthtimeMs: time };
      this.times.set(inode, times);
    }
    return times;
  }

  addTimesTo(hash: Hash53, inode: number): void {
    const { atimeMs, mtimeMs, ctimeMs, birthtimeMs } = this.timesOf(inode);
    for (const time of [atimeMs, mtimeMs, ctimeMs, birthtimeMs]) hash.addText(`${time} `);
  }

  noteMade(inode: number): void {
    const now = this.caller.nowMs();
    this.times.set(inode, { atimeMs: now, mtimeMs: now, ctimeMs: now, birthtimeMs: now });
  }

  noteWritten(inode: number): void {
    const times = this.timesOf(inode);
    times.mtimeMs = times.ctimeMs = this.caller.nowMs();
  }

  setTimes(inode: number, atimeMs: number, mtimeMs: number): void {
    Object.assign(this.timesOf(inode), { atimeMs, mtimeMs, ctimeMs: this.caller.nowMs() });
  }

  changeMode(inode: number, mode: number): void {
    if (this.disk.modeOf(inode) !== (mode & 0o7777)) this.changing.changeMode(inode, mode & 0o7777);
    this.timesOf(inode).ctimeMs = this.caller.nowMs();
  }

  statusOf(inode: number): Status {
    const { disk, caller } = this;
    const kind = disk.kindOf(inode);
    return {
      dev: this.device,
      ino: inode + 2,
      mode: TYPE_BITS[kind] | disk.modeOf(inode),
      nlink: kind === 'directory' ? 2 + this.countDirectories(inode) : disk.namesOf(inode),
      uid: caller.uid,
      gid: caller.gid,
      size: kind === 'directory' ? BLOCK_BYTES : disk.sizeOf(inode),
      ...this.timesOf(inode),
    };
  }

  private countDirectories(directory: number): number {
    const { disk } = this;
    return disk.list(directory).filter((name) => disk.kindOf(disk.lookUp({ directory, name }) ?? 0) === 'directory')
      .length;
  }
}
