import type { DirectoryEntry, FallocateMode, FileKind, Stat } from 'afterimage';
import { DirectoryFile } from '../shared/directory-file.js';
import type { InodeOperations } from '../shared/inode-operations.js';
import { kindOfMode, modeOf, permissionsOf } from '../shared/modes.js';
import { creatorsOf } from '../shared/namespace-operations.js';
import { TreeReader } from '../shared/tree-reader.js';
import { audit, type FileState, owns } from './inspection.js';
import { inodeAt, RecordType, ROOT_INO } from './layout.js';
import { LoggedFile } from './logged-file.js';
import { createInode, evict, link, removeName, rename } from './namespace.js';
import { Transaction } from './transaction.js';
import type { Volume } from './volume.js';

/** Zeroing a range copies the blocks at its two ends, and growing copies the last one. */
const BLOCKS_FOR_FALLOCATE = 3;

const NAMESPACE = { ...creatorsOf(createInode), link, removeName, rename };

export class Operations extends TreeReader<Volume> implements InodeOperations {
  readonly rootIno: number = ROOT_INO;
  /** The files that have been written since their last close or fsync. */
  private readonly uncommitted = new Map<number, LoggedFile>();

  /** Deletes the files that were open, and had no name, at a crash. */
  constructor(volume: Volume) {
    super(volume, NAMESPACE, volume.pointers);
    for (const ino of volume.inodes.used()) if (inodeAt(this.pm, ino).links === 0) evict(volume, ino);
  }

  protected fileOf(ino: number): FileState {
    return this.uncommitted.get(ino) ?? inodeAt(this.pm, ino);
  }

  lookup(directory: number, name: string): number {
    return new DirectoryFile(this.pm, this.pm, inodeAt(this.pm, directory)).find(name)?.record.ino ?? 0;
  }

  kindOf(ino: number): FileKind {
    return kindOfMode(inodeAt(this.pm, ino).mode);
  }

  stat(ino: number): Stat {
    const { mode, links } = inodeAt(this.pm, ino);
    const { size, blocks } = this.fileOf(ino);
    return { kind: kindOfMode(mode), size, ino, links, mode: permissionsOf(mode), blocks };
  }

  readdir(directory: number): DirectoryEntry[] {
    return new DirectoryFile(this.pm, this.pm, inodeAt(this.pm, directory)).list();
  }

  evict(ino: number): void {
    evict(this.volume, ino);
  }

  write(ino: number, position: number, data: Uint8Array, append: boolean): void {
    const file = this.changing(ino);
    const offset = append ? file.size : position;
    this.volume.requireBlocks(file.blocksToWrite(offset, data.length));
    file.write(offset, data);
    file.updateInode();
    file.transaction.log();
  }

  truncate(ino: number, size: number): void {
    this.changeAndCommit(ino, size > this.fileOf(ino).size ? 1 : 0, (file) => file.resize(size));
  }

  fallocate(ino: number, mode: FallocateMode, offset: number, length: number): void {
    this.changeAndCommit(ino, BLOCKS_FOR_FALLOCATE, (file) => file.fallocate(mode, offset, length));
  }

  chmod(ino: number, permissions: number): void {
    const transaction = new Transaction(this.volume);
    transaction.update(RecordType.Mode, ino, modeOf(this.kindOf(ino), permissions));
    transaction.commit();
  }

  release(ino: number): void {
    this.fsync(ino);
  }

  fsync(ino: number): void {
    this.uncommitted.get(ino)?.transaction.commit();
    this.uncommitted.delete(ino);
  }

  sync(): void {
    for (const ino of this.uncommitted.keys()) this.fsync(ino);
  }

  unmount(): void {
    this.sync();
  }

  owns(address: number): boolean {
    return owns(this.volume, (ino) => this.fileOf(ino), address);
  }

  audit(): void {
    audit(this.volume);
  }

  private changing(ino: number): LoggedFile {
    const file = this.uncommitted.get(ino) ?? new LoggedFile(new Transaction(this.volume), ino);
    this.uncommitted.set(ino, file);
    return file;
  }

  /** The call joins the file's open transaction, so it commits the writes before it too. */
  private changeAndCommit(ino: number, blockCount: number, change: (file: LoggedFile) => void): void {
    this.volume.requireBlocks(blockCount);
    const file = this.changing(ino);
    change(file);
    file.updateInode();
    this.fsync(ino);
  }
}
