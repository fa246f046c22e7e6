import type { DirectoryEntry, FallocateMode, FileKind, Stat } from 'afterimage';
import { requireSupportedSize } from '../shared/file-change.js';
import type { InodeOperations } from '../shared/inode-operations.js';
import { kindOfMode, modeOf, permissionsOf } from '../shared/modes.js';
import { creatorsOf } from '../shared/namespace-operations.js';
import { BLOCK_BYTES, indexOf, walkFile } from '../shared/radix-tree.js';
import { TreeReader } from '../shared/tree-reader.js';
import { audit, owns } from './inspection.js';
import { Inode, inodeAt, ROOT_INO } from './layout.js';
import { createInode, link, removeName, rename } from './namespace.js';
import { placeOfInode } from './shadow.js';
import type { ShadowFile } from './shadow-file.js';
import type { Volume } from './volume.js';

const NAMESPACE = { ...creatorsOf(createInode), link, removeName, rename };

export class Operations extends TreeReader<Volume> implements InodeOperations {
  readonly rootIno: number = ROOT_INO;

  constructor(volume: Volume) {
    super(volume, NAMESPACE, volume.pm);
  }

  protected fileOf(ino: number): Inode {
    return inodeAt(this.pm, ino);
  }

  lookup(directory: number, name: string): number {
    return this.volume.directory(directory).find(name)?.record.ino ?? 0;
  }

  kindOf(ino: number): FileKind {
    return kindOfMode(this.fileOf(ino).mode);
  }

  stat(ino: number): Stat {
    const { mode, size, mtime, ctime } = this.fileOf(ino);
    const links = this.volume.census.links.get(ino);
    return { kind: kindOfMode(mode), size, ino, links, mode: permissionsOf(mode), mtime, ctime };
  }

  readdir(directory: number): DirectoryEntry[] {
    return this.volume.directory(directory).list();
  }

  /** Nothing names the inode, so on the device it is free already. */
  evict(ino: number): void {
    const { blocks, inodes, links } = this.volume.census;
    walkFile(this.pm, this.fileOf(ino), (block) => blocks.free(block / BLOCK_BYTES));
    inodes.free(ino);
    links.delete(ino);
  }

  write(ino: number, position: number, data: Uint8Array, append: boolean): void {
    const offset = append ? this.fileOf(ino).size : position;
    requireSupportedSize(offset + data.length);
    this.volume.raise(ino, indexOf(offset + data.length - 1));
    this.modify(ino, (file) => file.write(offset, data));
  }

  truncate(ino: number, size: number): void {
    this.modify(ino, (file) => file.resize(size));
  }

  fallocate(ino: number, mode: FallocateMode, offset: number, length: number): void {
    this.modify(ino, (file) => file.fallocate(mode, offset, length));
  }

  chmod(ino: number, permissions: number): void {
    const offset = Inode.offsetOf('mode');
    const mode = modeOf(this.kindOf(ino), permissions);
    const apply = (address: number): void => {
      Inode.at(this.pm, address - offset).mode = mode;
    };
    const edit = {
      place: placeOfInode(ino),
      address: this.fileOf(ino).$address + offset,
      length: 4,
      isVisible: true,
      apply,
    };
    this.volume.update((shadow) => shadow.edit(edit), { changed: ino });
  }

  fsync(): void {
    this.sync();
  }

  sync(): void {
    this.volume.epochs.barrier();
  }

  unmount(): void {
    this.sync();
  }

  owns(address: number): boolean {
    return owns(this.volume, address);
  }

  audit(): void {
    audit(this.volume);
  }

  private modify(ino: number, change: (file: ShadowFile) => void): void {
    this.volume.update((shadow) => this.volume.changeFile(shadow, ino, change), { modified: [ino] });
  }
}
