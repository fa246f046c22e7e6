import { Errno, type FallocateMode, type FileSystem, type OpenFlags } from 'afterimage';
import type { InodeOperations } from './inode-operations.js';
import { encodedLength } from './names.js';
import { type OpenFile, type Resolved, VfsReader } from './vfs-reader.js';

const MAX_SYMLINK_BYTES = 4095;
const PERMISSION_BITS = 0o7777;
const RMDIR_ERRORS: Readonly<Record<string, string>> = { '.': 'EINVAL', '..': 'ENOTEMPTY' };

/** The part that Linux plays for a kernel file system: POSIX's checks, in Linux's order, and the life of inodes. */
export class Vfs<Inodes extends InodeOperations = InodeOperations> extends VfsReader<Inodes> implements FileSystem {
  /** Inodes without links that a descriptor keeps alive. */
  private readonly orphans = new Set<number>();

  private isDirectory(ino: number): boolean {
    return this.inodes.kindOf(ino) === 'directory';
  }

  private vacant(path: string): Resolved {
    const resolved = this.resolve(path, false);
    if (resolved.ino !== 0) throw new Errno('EEXIST');
    return resolved;
  }

  private writable(descriptor: number): OpenFile {
    const file = this.fileOf(descriptor);
    if (!file.flags.write) throw new Errno('EBADF');
    return file;
  }

  private requireEmpty(directory: number): void {
    for (const { name } of this.inodes.readdir(directory)) {
      if (name !== '.' && name !== '..') throw new Errno('ENOTEMPTY');
    }
  }

  private isOpen(ino: number): boolean {
    for (const file of this.openFiles.values()) if (file.ino === ino) return true;
    return false;
  }

  private hasOneName(ino: number): boolean {
    const { kind, links = 1 } = this.inodes.stat(ino);
    return kind === 'directory' || links <= 1;
  }

  private evictWhenClosed(ino: number): void {
    if (this.isOpen(ino)) this.orphans.add(ino);
    else this.inodes.evict(ino);
  }

  override open(path: string, flags: OpenFlags, mode: number): number {
    const mustBeNew = flags.create && flags.exclusive;
    const resolved = flags.create ? this.resolve(path, !mustBeNew) : this.existing(path, true);
    const { directory, name, ino } = resolved;
    if (flags.create && resolved.mustBeDirectory) throw new Errno('EISDIR');
    if (ino === 0) return this.register(this.inodes.create(directory, name, mode & PERMISSION_BITS), flags);
    if (mustBeNew) throw new Errno('EEXIST');
    if (this.isDirectory(ino)) {
      if (flags.write || flags.create || flags.truncate) throw new Errno('EISDIR');
    } else if (flags.directory) throw new Errno('ENOTDIR');
    else if (flags.truncate) this.inodes.truncate(ino, 0);
    return this.register(ino, flags);
  }

  override close(descriptor: number): void {
    const { ino, flags } = this.fileOf(descriptor);
    super.close(descriptor);
    if (flags.write) this.inodes.release?.(ino);
    if (this.orphans.delete(ino)) this.evictWhenClosed(ino);
  }

  write(descriptor: number, offset: number, data: Uint8Array): void {
    if (offset < 0) throw new Errno('EINVAL');
    const { ino, flags } = this.writable(descriptor);
    if (data.length > 0) this.inodes.write(ino, offset, data, flags.append);
  }

  truncate(path: string, size: number): void {
    if (size < 0) throw new Errno('EINVAL');
    const { ino } = this.existing(path, true);
    if (this.isDirectory(ino)) throw new Errno('EISDIR');
    this.inodes.truncate(ino, size);
  }

  fallocate(descriptor: number, mode: FallocateMode, offset: number, length: number): void {
    this.fileOf(descriptor);
    if (offset < 0 || length <= 0) throw new Errno('EINVAL');
    this.inodes.fallocate(this.writable(descriptor).ino, mode, offset, length);
  }

  mkdir(path: string, mode: number): void {
    const { directory, name } = this.vacant(path);
    this.inodes.mkdir(directory, name, mode & PERMISSION_BITS);
  }

  rmdir(path: string): void {
    const victim = this.existing(path, false);
    if (victim.name === '') throw new Errno(RMDIR_ERRORS[path.slice(path.lastIndexOf('/') + 1)] ?? 'EBUSY');
    if (!this.isDirectory(victim.ino)) throw new Errno('ENOTDIR');
    this.requireEmpty(victim.ino);
    this.inodes.rmdir(victim);
    this.evictWhenClosed(victim.ino);
  }

  unlink(path: string): void {
    const victim = this.existing(path, false);
    if (this.isDirectory(victim.ino)) throw new Errno('EISDIR');
    const isLastName = this.hasOneName(victim.ino);
    this.inodes.unlink(victim);
    if (isLastName) this.evictWhenClosed(victim.ino);
  }

  link(existing: string, path: string): void {
    const { ino } = this.existing(existing, false);
    const { directory, name } = this.vacant(path);
    if (this.isDirectory(ino)) throw new Errno('EPERM');
    this.inodes.link(directory, name, ino);
  }

  symlink(target: string, path: string): void {
    if (target === '') throw new Errno('ENOENT');
    if (encodedLength(target) > MAX_SYMLINK_BYTES) throw new Errno('ENAMETOOLONG');
    const { directory, name } = this.vacant(path);
    this.inodes.symlink(directory, name, target);
  }

  rename(fromPath: string, toPath: string): void {
    const from = this.resolve(fromPath, false);
    const to = this.resolve(toPath, false);
    if (from.name === '' || to.name === '') throw new Errno('EBUSY');
    if (from.ino === 0) throw new Errno('ENOENT');
    if (to.ancestors.includes(from.ino)) throw new Errno('EINVAL');
    if (from.ancestors.includes(to.ino)) throw new Errno('ENOTEMPTY');
    if (from.ino === to.ino) return;
    if (to.ino !== 0) {
      const replacesDirectory = this.isDirectory(to.ino);
      if (this.isDirectory(from.ino) !== replacesDirectory) throw new Errno(replacesDirectory ? 'EISDIR' : 'ENOTDIR');
      if (replacesDirectory) this.requireEmpty(to.ino);
    }
    const replacesLastName = to.ino !== 0 && this.hasOneName(to.ino);
    this.inodes.rename(from, to);
    if (replacesLastName) this.evictWhenClosed(to.ino);
  }

  chmod(path: string, mode: number): void {
    this.inodes.chmod(this.existing(path, true).ino, mode & PERMISSION_BITS);
  }

  fsync(descriptor: number): void {
    const { ino } = this.fileOf(descriptor);
    this.inodes.fsync?.(ino);
  }

  sync(): void {
    this.inodes.sync?.();
  }

  unmount(): void {
    this.inodes.unmount();
  }

  owns(address: number): boolean {
    return this.inodes.owns(address);
  }

  audit(): void {
    this.inodes.audit?.();
  }
}
