import fs, { constants } from 'node:fs';
import { Hash53 } from '../../hash.js';
import { contentHashOf } from '../content-hash.js';
import { fail, onHost } from './errors.js';
import { Names } from './names.js';
import { hostPathOf, Namespace, type Place, pathOf } from './namespace.js';
import { CharacterDevice, isForWriting, type OpenFile, ReadOnlyFile, VirtualFile } from './open-file.js';
import type { Caller, Status } from './volume.js';

const { O_CREAT, O_EXCL, O_TRUNC, O_WRONLY, O_DIRECTORY, O_NOFOLLOW, R_OK, W_OK, X_OK } = constants;
/** Node has taken those below by the time that a program runs. */
const FIRST_DESCRIPTOR = 17;
/** For each device that may be written, whether that prints. */
const DEVICES = new Map([
  ['/dev/null', false],
  ['/dev/stdout', true],
  ['/dev/stderr', true],
]);

/**
 * Linux's calls on files, for one process. Paths and names are bytes, a character for each. A call that fails throws a
 * `CallFailure`. The real disk is read, and never written.
 */
export class Kernel {
  umask = 0o022;
  readonly names: Names;
  private readonly namespace: Namespace;
  private readonly descriptors = new Map<number, OpenFile>();

  constructor(private readonly caller: Caller) {
    this.namespace = new Namespace(caller);
    this.names = new Names(this.namespace);
  }

  open(path: string, flags: number, mode: number): number {
    const file = this.openFile(path, flags, mode);
    let descriptor = FIRST_DESCRIPTOR;
    while (this.descriptors.has(descriptor)) descriptor++;
    this.descriptors.set(descriptor, file);
    return descriptor;
  }

  file(descriptor: number): OpenFile {
    if (descriptor <= 2) return new CharacterDevice(this.caller, descriptor > 0);
    return this.descriptors.get(descriptor) ?? fail('EBADF');
  }

  close(descriptor: number): void {
    if (!this.descriptors.delete(descriptor) && descriptor > 2) fail('EBADF');
  }

  mkdir(path: string, mode: number): void {
    this.names.mkdir(path, mode & 0o1777 & ~this.umask);
  }

  status(path: string, follows: boolean): Status {
    return this.statusAt(this.namespace.find(path, follows), follows);
  }

  access(path: string, access: number): void {
    const place = this.namespace.find(path, true);
    const { volume, inode = 0 } = place;
    if (!volume) onHost(() => fs.accessSync(hostPathOf(place), access));
    else if (access & X_OK && place.kind === 'file' && !(volume.disk.modeOf(inode) & 0o111)) fail('EACCES');
    else volume.requireAccess(inode, access);
  }

  list(path: string): string[] {
    const place = this.namespace.find(path, true);
    const { volume, inode = 0 } = place;
    if (!volume) return onHost(() => fs.readdirSync(hostPathOf(place), 'latin1'));
    if (place.kind !== 'directory') fail('ENOTDIR');
    volume.requireAccess(inode, R_OK);
    return volume.disk.list(inode);
  }

  readlink(path: string): string {
    const place = this.namespace.find(path, false);
    if (!place.volume) return onHost(() => fs.readlinkSync(hostPathOf(place), 'latin1'));
    return place.kind === 'symlink' ? place.volume.disk.targetOf(place.inode as number) : fail('EINVAL');
  }

  realpath(path: string): string {
    const place = this.namespace.find(path, true);
    return place.volume ? pathOf(place) : onHost(() => fs.realpathSync.native(hostPathOf(place), 'latin1'));
  }

  changeMode(path: string, mode: number): void {
    const place = this.namespace.find(path, true);
    this.namespace.writable(place).changeMode(place.inode as number, mode);
  }

  /** Owners are not kept: every file is the caller's. */
  changeOwner(path: string, follows: boolean): void {
    this.namespace.writable(this.namespace.find(path, follows));
  }

  setTimes(path: string, follows: boolean, atimeMs: number, mtimeMs: number): void {
    const place = this.namespace.find(path, follows);
    this.namespace.writable(place).setTimes(place.inode as number, atimeMs, mtimeMs);
  }

  /** A hash of the folder and of what this process has open in it. Undefined if it has more than that, or if that is much. */
  stateHash(withTimes: boolean): number | undefined {
    const { checked, hasUsedTemporary } = this.namespace;
    const inodes: number[] = [];
    const contents = hasUsedTemporary || checked.failedSyncs.size > 0 ? undefined : contentHashOf(checked.disk, inodes);
    if (contents === undefined) return undefined;
    const hash = new Hash53().reset();
    hash.addWide(contents);
    hash.add(this.umask);
    hash.add(this.descriptors.size);
    for (const [descriptor, file] of this.descriptors) {
      const state = file instanceof VirtualFile ? file.stateIn(inodes) : undefined;
      if (!state) return undefined;
      for (const number of [descriptor, ...state]) hash.addWide(number);
    }
    if (withTimes) for (const inode of inodes) checked.addTimesTo(hash, inode);
    return hash.value;
  }

  private statusAt(place: Place, follows: boolean): Status {
    if (place.volume) return place.volume.statusOf(place.inode as number);
    return onHost(() => (follows ? fs.statSync : fs.lstatSync)(hostPathOf(place)));
  }

  private openFile(path: string, flags: number, mode: number): OpenFile {
    const creates = (flags & O_CREAT) !== 0;
    const isExclusive = creates && (flags & O_EXCL) !== 0;
    if (creates && flags & O_DIRECTORY) fail('EINVAL');
    const follows = path.endsWith('/') ? !creates : !isExclusive && !(flags & O_NOFOLLOW);
    const { place, endsInSlash, dots } = this.namespace.resolve(path, follows);
    const writes = isForWriting(flags) || (flags & O_TRUNC) !== 0;
    if (!place.volume) return this.openOnHost(place, writes || creates);
    if (creates && endsInSlash && !dots) fail('EISDIR');
    if (!place.kind) {
      if (!creates) fail('ENOENT');
      return new VirtualFile(place.volume, this.names.create(place, 'file', mode & 0o7777 & ~this.umask), flags);
    }
    const { volume, inode = 0, kind } = place;
    if (isExclusive) fail('EEXIST');
    if (kind !== 'directory' && (endsInSlash || flags & O_DIRECTORY)) fail('ENOTDIR');
    if (kind === 'symlink') fail('ELOOP');
    if (kind === 'directory' && (writes || creates)) fail('EISDIR');
    if (volume === this.namespace.top)
      return new ReadOnlyFile(this.caller, pathOf(place), () => volume.statusOf(inode));
    volume.requireAccess(inode, (writes ? W_OK : 0) | (flags & O_WRONLY ? 0 : R_OK));
    if (flags & O_TRUNC) new VirtualFile(volume, inode, O_WRONLY).truncate(0);
    return new VirtualFile(volume, inode, flags);
  }

  private openOnHost(place: Place, writes: boolean): OpenFile {
    const path = pathOf(place);
    if (DEVICES.has(path)) return new CharacterDevice(this.caller, DEVICES.get(path) === true);
    if (writes) this.caller.refuseWrite(path);
    onHost(() => fs.accessSync(hostPathOf(place), R_OK));
    return new ReadOnlyFile(this.caller, path, () => this.statusAt(place, true));
  }
}
