// The rules of soft updates, as dependencies among patches.
import { type DirectoryEntry, Errno, type FileKind, type Stat } from 'afterimage';
import type { InodeOperations, Link } from '../shared/inode-operations.js';
import { kindOfMode, modeOf, permissionsOf } from '../shared/modes.js';
import { decodeName, encodeName } from '../shared/names.js';
import { audit } from './audit.js';
import type { Befores, Cache, Patch } from './cache.js';
import { Directory, requireShortName } from './directories.js';
import { Inodes } from './inodes.js';
import type { Journal } from './journal.js';
import { BLOCK_BYTES, decodeInode, INODE_BYTES, JOURNAL_CAPACITY, MAX_FILE_BYTES, ROOT_INO } from './layout.js';

/** With more dirty blocks than this, the largest write might not fit the journal. */
const MAX_DIRTY_BLOCKS = JOURNAL_CAPACITY - MAX_FILE_BYTES / BLOCK_BYTES - 100;

const isPending = ({ isDurable }: Patch): boolean => !isDurable;

export function makeInode(inodes: Inodes, mode: number): [ino: number, initialised: Patch] {
  const [ino, taken] = inodes.numbers.take();
  return [ino, inodes.put(ino, { ...decodeInode(Buffer.alloc(INODE_BYTES)), mode, links: 1 }, [taken])];
}

export class Operations implements InodeOperations {
  readonly rootIno: number = ROOT_INO;
  private readonly inodes: Inodes;
  /** The changes to names that are not durable yet, and those of them that are renames. */
  private namings: Patch[] = [];
  private moves: Patch[] = [];
  private readonly directories = new Map<number, Directory>();

  constructor(
    private readonly cache: Cache,
    private readonly journal: Journal | undefined,
  ) {
    this.inodes = new Inodes(cache);
  }

  private directoryOf(ino: number): Directory {
    const directory = this.directories.get(ino) ?? new Directory(this.inodes, ino);
    this.directories.set(ino, directory);
    return directory;
  }

  lookup(directory: number, name: string): number {
    return this.directoryOf(directory).entries.get(name)?.ino ?? 0;
  }

  kindOf(ino: number): FileKind {
    return kindOfMode(this.inodes.get(ino).mode);
  }

  stat(ino: number): Stat {
    const { mode, size, links } = this.inodes.get(ino);
    const kind = kindOfMode(mode);
    return { kind, ino, mode: permissionsOf(mode), ...(kind === 'directory' ? { size: 0 } : { size, links }) };
  }

  readdir(directory: number): DirectoryEntry[] {
    return Array.from(this.directoryOf(directory).entries, ([name, { ino }]) => ({ name, ino }));
  }

  read(ino: number, offset: number, length: number): Uint8Array {
    return this.inodes.read(this.inodes.get(ino), offset, length);
  }

  readlink(ino: number): string {
    const target = this.read(ino, 0, MAX_FILE_BYTES);
    return decodeName(target, 0, target.length);
  }

  seekData(_ino: number, offset: number): number {
    return offset;
  }

  private name(directory: number, name: string, ino: number, befores: Befores): Patch[] {
    const patches = this.directoryOf(directory).set(name, ino, befores);
    this.namings = [...this.namings.filter(isPending), ...patches];
    return patches;
  }

  private make(directory: number, name: string, mode: number, contents?: Uint8Array): number {
    requireShortName(name);
    const [ino, initialised] = makeInode(this.inodes, mode);
    const filled = contents ? this.inodes.write(ino, 0, contents) : [];
    this.name(directory, name, ino, [initialised, ...filled]);
    return ino;
  }

  create(directory: number, name: string, mode: number): number {
    return this.make(directory, name, modeOf('file', mode));
  }

  mkdir(directory: number, name: string, mode: number): void {
    this.make(directory, name, modeOf('directory', mode));
  }

  symlink(directory: number, name: string, target: string): void {
    this.make(directory, name, modeOf('symlink', 0o777), encodeName(target));
  }

  link(directory: number, name: string, ino: number): void {
    requireShortName(name);
    this.name(directory, name, ino, [this.inodes.addLinks(ino, 1)]);
  }

  /** It waits for renames, since one of them may be taking a file out of the directory that goes. */
  unlink({ directory, name, ino }: Link): void {
    this.inodes.addLinks(ino, -1, this.name(directory, name, 0, this.moves));
  }

  rmdir(victim: Link): void {
    this.unlink(victim);
  }

  /** The new name comes first, once the way to it is durable. */
  rename(from: Link, to: Link): void {
    const { inodes } = this;
    requireShortName(to.name);
    const added = this.name(to.directory, to.name, from.ino, [inodes.addLinks(from.ino, 1), ...this.namings]);
    const removed = this.name(from.directory, from.name, 0, added);
    inodes.addLinks(from.ino, -1, removed);
    if (to.ino !== 0) inodes.addLinks(to.ino, -1, added);
    this.moves = [...this.moves.filter(isPending), ...removed];
  }

  /** A directory that a crash has left with two names keeps the other. */
  evict(ino: number): void {
    if (this.inodes.get(ino).links > 0) return;
    this.directories.delete(ino);
    this.inodes.numbers.free(ino, [this.inodes.truncate(ino, 0)]);
  }

  write(ino: number, offset: number, data: Uint8Array, append: boolean): void {
    if (this.cache.pending.size > MAX_DIRTY_BLOCKS) this.sync();
    this.inodes.write(ino, append ? this.inodes.get(ino).size : offset, data);
  }

  truncate(ino: number, size: number): void {
    this.inodes.truncate(ino, size);
  }

  fallocate(): void {
    throw new Errno('EOPNOTSUPP');
  }

  chmod(ino: number, mode: number): void {
    this.inodes.put(ino, { ...this.inodes.get(ino), mode: modeOf(this.kindOf(ino), mode) });
  }

  background(): void {
    if (this.journal) this.journal.commit();
    else this.cache.writeBack();
  }

  sync(): void {
    if (this.journal) this.journal.commit();
    else this.cache.drain();
  }

  fsync(): void {
    this.sync();
  }

  unmount(): void {
    this.sync();
  }

  /** A file has no addresses to ask about. */
  owns(): boolean {
    return false;
  }

  audit(): void {
    audit(this.inodes);
  }
}
