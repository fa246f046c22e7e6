import type { DirectoryEntry, FallocateMode, FileKind, Stat } from 'afterimage';
import type { InodeOperations } from '../shared/inode-operations.js';
import { kindOfMode, modeOf, permissionsOf } from '../shared/modes.js';
import type { Namespace } from '../shared/namespace-operations.js';
import { TreeReader } from '../shared/tree-reader.js';
import { bucketAt, bucketOf, nameOf } from './chains.js';
import type { LatestInode } from './inodes.js';
import { audit, owns } from './inspection.js';
import { BUCKET_COUNT, ROOT_INO } from './layout.js';
import { createInode, link, removeName, rename } from './namespace.js';
import { persistChmod, persistEvict } from './persister.js';
import { SoftFile } from './soft-file.js';
import type { Volume } from './volume.js';

const NAMESPACE: Namespace<Volume> = {
  create: (volume, parent, name, permissions) => createInode(volume, parent, name, { kind: 'file', permissions }),
  mkdir: (volume, parent, name, permissions) => createInode(volume, parent, name, { kind: 'directory', permissions }),
  symlink: (volume, parent, name, target) =>
    createInode(volume, parent, name, { kind: 'symlink', permissions: 0o777, target }),
  link: (volume, directory, name, ino) => link(volume, { directory, name, ino }),
  removeName,
  rename,
};

export class Operations extends TreeReader<Volume> implements InodeOperations {
  readonly rootIno: number = ROOT_INO;

  constructor(volume: Volume) {
    super(volume, NAMESPACE, volume.pointers);
  }

  protected fileOf(ino: number): LatestInode {
    return this.volume.inode(ino);
  }

  lookup(directory: number, name: string): number {
    const { chains } = this.volume;
    const entry = chains.find(bucketOf(this.fileOf(directory).root, name), name);
    return entry ? chains.inoOf(entry) : 0;
  }

  kindOf(ino: number): FileKind {
    return kindOfMode(this.fileOf(ino).mode);
  }

  stat(ino: number): Stat {
    const { mode, size, links, mtime, ctime } = this.fileOf(ino);
    return { kind: kindOfMode(mode), size, ino, links, mode: permissionsOf(mode), mtime, ctime };
  }

  readdir(directory: number): DirectoryEntry[] {
    const { chains } = this.volume;
    const { root } = this.fileOf(directory);
    const entries: DirectoryEntry[] = [];
    for (let index = 0; index < BUCKET_COUNT; index++) {
      for (const entry of chains.chain(bucketAt(root, index)))
        entries.push({ name: nameOf(entry), ino: chains.inoOf(entry) });
    }
    return entries;
  }

  evict(ino: number): void {
    const { volume } = this;
    // The VFS takes a directory to have one name, but a crash in a rename may have left it two.
    if (this.fileOf(ino).links > 0) return;
    volume.inodes.delete(ino);
    volume.defer(() => persistEvict(volume, ino));
  }

  write(ino: number, position: number, data: Uint8Array, append: boolean): void {
    this.change(ino, (file) => {
      const offset = append ? file.size : position;
      this.volume.requireBlocks(file.blocksMissing(offset, data.length));
      file.write(offset, data);
    });
  }

  truncate(ino: number, size: number): void {
    this.change(ino, (file) => file.resize(size));
  }

  fallocate(ino: number, mode: FallocateMode, offset: number, length: number): void {
    this.change(ino, (file) => file.fallocate(mode, offset, length));
  }

  chmod(ino: number, permissions: number): void {
    const inode = this.fileOf(ino);
    const mode = modeOf(kindOfMode(inode.mode), permissions);
    const time = this.volume.clock.now();
    inode.mode = mode;
    inode.ctime = time;
    this.volume.defer(() => persistChmod(this.pm, ino, mode, time));
  }

  fsync(): void {
    this.volume.drain();
  }

  sync(): void {
    this.volume.drain();
  }

  unmount(): void {
    this.volume.drain();
  }

  owns(address: number): boolean {
    return owns(this.volume, address);
  }

  audit(): void {
    audit(this.volume);
  }

  private change(ino: number, change: (file: SoftFile) => void): void {
    const inode = this.fileOf(ino);
    const file = new SoftFile(this.volume, inode);
    change(file);
    const time = this.volume.clock.now();
    inode.root = file.root;
    inode.size = file.size;
    inode.mtime = time;
    inode.ctime = time;
    this.volume.defer(() => file.persist(ino, time));
  }
}
