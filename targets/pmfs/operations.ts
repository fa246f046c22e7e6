import { type DirectoryEntry, Errno, type FallocateMode, type FileKind, type Stat } from 'afterimage';
import type { InodeOperations } from '../shared/inode-operations.js';
import { decodeName } from '../shared/names.js';
import { NamespaceOperations } from '../shared/namespace-operations.js';
import { audit } from './audit.js';
import { nextMapped } from './block-tree.js';
import { forEachName, nameOf } from './directory-records.js';
import { readData } from './file-data.js';
import type { FileWriter } from './file-writer.js';
import { isFreeSlot, kindOf } from './inode.js';
import { BLOCK_BYTES, blockIndexOf, FileType, type Inode } from './layout.js';
import { create, link, mkdir, removeName, rename, symlink } from './namespace.js';
import { Ownership } from './ownership.js';
import { shutDown } from './saved-state.js';
import { evict, truncate } from './truncate.js';
import type { Volume } from './volume.js';

/** What the VFS calls. Everything is durable on return, so there is nothing for `fsync` to do. */
export class Operations<Own extends Volume> extends NamespaceOperations<Own> implements InodeOperations {
  readonly rootIno: number;
  private readonly ownership: Ownership;

  constructor(
    volume: Own,
    private readonly writer: FileWriter,
    private readonly saveAllocators: (volume: Own) => void,
  ) {
    super(volume, { create, mkdir, symlink, link, removeName, rename });
    this.rootIno = volume.inodes.rootIno;
    this.ownership = new Ownership(volume);
  }

  private live(ino: number): Inode {
    const inode = this.volume.inodes.at(ino);
    if (isFreeSlot(this.volume.pm, inode.$address)) throw new Error(`inode ${ino} is in use, but its slot is free`);
    return inode;
  }

  lookup(directory: number, name: string): number {
    return this.volume.directories.find(this.live(directory), name)?.ino ?? 0;
  }

  kindOf(ino: number): FileKind {
    return kindOf(this.live(ino));
  }

  stat(ino: number): Stat {
    const inode = this.live(ino);
    return {
      kind: kindOf(inode),
      size: inode.i_size,
      ino,
      links: inode.i_links_count,
      mode: inode.i_mode & ~FileType.Mask,
      blocks: inode.i_blocks,
      mtime: inode.i_mtime,
      ctime: inode.i_ctime,
    };
  }

  readdir(directory: number): DirectoryEntry[] {
    const entries: DirectoryEntry[] = [];
    forEachName(this.live(directory), (record) => entries.push({ name: nameOf(record), ino: record.ino }));
    return entries;
  }

  read(ino: number, offset: number, length: number): Uint8Array {
    return readData(this.live(ino), offset, length);
  }

  readlink(ino: number): string {
    const target = readData(this.live(ino), 0, BLOCK_BYTES);
    return decodeName(target, 0, target.length);
  }

  seekData(ino: number, offset: number): number {
    const inode = this.live(ino);
    const size = inode.i_size;
    const index = offset < size ? nextMapped(inode, blockIndexOf(offset), blockIndexOf(size - 1)) : -1;
    return index < 0 ? size : Math.max(offset, index * BLOCK_BYTES);
  }

  evict(ino: number): void {
    evict(this.volume, ino);
  }

  write(ino: number, offset: number, data: Uint8Array, append: boolean): void {
    this.writer.write(this.live(ino), offset, data, append);
  }

  truncate(ino: number, size: number): void {
    truncate(this.volume, ino, size);
  }

  fallocate(ino: number, mode: FallocateMode, offset: number, length: number): void {
    if (mode !== 'allocate' && mode !== 'keep-size') throw new Errno('EOPNOTSUPP');
    this.writer.fallocate(this.live(ino), offset, length, mode === 'keep-size');
  }

  chmod(ino: number, mode: number): void {
    const inode = this.live(ino);
    this.volume.transactions.run(1, (transaction) => {
      transaction.logHeader(inode);
      inode.i_mode = (inode.i_mode & FileType.Mask) | mode;
      inode.i_ctime = this.volume.clock.now();
    });
  }

  unmount(): void {
    shutDown(this.volume, () => this.saveAllocators(this.volume));
  }

  owns(address: number): boolean {
    return this.ownership.owns(address);
  }

  audit(): void {
    audit(this.volume);
  }
}
