import { type DirectoryEntry, Errno, type FallocateMode, type ReadableFileSystem } from 'afterimage';
import type { InodeOperations, Link } from '../shared/inode-operations.js';
import { nameAt } from '../shared/names.js';
import { Vfs } from '../shared/vfs.js';
import { VfsReader } from '../shared/vfs-reader.js';
import { evict } from './evict.js';
import { chmod, fallocate, truncate, write } from './file-changes.js';
import type { Inode } from './inode.js';
import { Dentry, EntryType } from './layout.js';
import { unmountVolume } from './lifecycle.js';
import { committedEntries } from './log-entries.js';
import { create, link, mkdir, remove, symlink } from './namespace.js';
import { owns } from './ownership.js';
import { Reader } from './reader.js';
import { rename } from './rename.js';
import { loadInode } from './replay.js';
import { SnapshotReader } from './snapshot-reader.js';
import { createSnapshot, deleteSnapshot } from './snapshots.js';

/** The live tree of a mounted volume. Every operation is durable on return, so there is nothing to sync. */
export class Nova extends Reader implements InodeOperations {
  protected inode(ino: number): Inode {
    return loadInode(this.volume, ino);
  }

  /** As in the original, a listing comes from the log and its flags, and not from the index that lookups use. */
  readdir(directory: number): DirectoryEntry[] {
    const { pm } = this.volume;
    const listing: DirectoryEntry[] = [];
    for (const address of committedEntries(this.volume, this.inode(directory))) {
      if (pm.readU8(address) !== EntryType.Dentry) continue;
      const dentry = Dentry.at(pm, address);
      if (dentry.ino === 0 || dentry.invalid !== 0 || dentry.reassigned !== 0) continue;
      listing.push({ name: nameAt(pm, address + Dentry.size, dentry.name_len), ino: dentry.ino });
    }
    return listing;
  }

  create(directory: number, name: string, mode: number): number {
    return create(this.volume, this.inode(directory), name, mode);
  }

  mkdir(directory: number, name: string, mode: number): void {
    mkdir(this.volume, this.inode(directory), name, mode);
  }

  symlink(directory: number, name: string, target: string): void {
    symlink(this.volume, this.inode(directory), name, target);
  }

  link(directory: number, name: string, ino: number): void {
    link(this.volume, this.inode(directory), name, this.inode(ino));
  }

  unlink({ directory, name, ino }: Link): void {
    remove(this.volume, this.inode(directory), name, this.inode(ino));
  }

  rmdir(victim: Link): void {
    this.unlink(victim);
  }

  rename(from: Link, to: Link): void {
    rename(this.volume, {
      inode: this.inode(from.ino),
      oldParent: this.inode(from.directory),
      oldName: from.name,
      newParent: this.inode(to.directory),
      newName: to.name,
      replaced: to.ino === 0 ? undefined : this.inode(to.ino),
    });
  }

  evict(ino: number): void {
    evict(this.volume, this.inode(ino));
  }

  write(ino: number, offset: number, data: Uint8Array, append: boolean): void {
    const inode = this.inode(ino);
    write(this.volume, inode, append ? inode.size : offset, data);
  }

  truncate(ino: number, size: number): void {
    truncate(this.volume, this.inode(ino), size);
  }

  fallocate(ino: number, mode: FallocateMode, offset: number, length: number): void {
    if (mode !== 'allocate' && mode !== 'keep-size') throw new Errno('EOPNOTSUPP');
    fallocate(this.volume, this.inode(ino), offset, length, mode === 'keep-size');
  }

  chmod(ino: number, mode: number): void {
    chmod(this.volume, this.inode(ino), mode);
  }

  unmount(): void {
    unmountVolume(this.volume);
  }

  owns(address: number): boolean {
    return owns(this.volume, address);
  }
}

/** The system calls, and the snapshot controls that the original has under /proc. */
export class NovaVfs extends Vfs<Nova> {
  createSnapshot(): number {
    return createSnapshot(this.inodes.volume);
  }

  deleteSnapshot(id: number): void {
    deleteSnapshot(this.inodes.volume, id);
  }

  snapshots(): number[] {
    return this.inodes.volume.snapshots.live.map(({ id }) => id);
  }

  openSnapshot(id: number): ReadableFileSystem {
    return new VfsReader(new SnapshotReader(this.inodes.volume, id));
  }
}
