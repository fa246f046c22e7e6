import { type Disk, type DiskView, type InodeKind, ROOT_INODE, type Slot, type SyncScope } from './disk.js';
import { type ByteSource, FileBytes } from './file-bytes.js';

interface Inode {
  readonly kind: InodeKind;
  mode: number;
  names: number;
  readonly target: string;
  /** Of a directory. */
  slot: Slot | undefined;
  /** Of a directory: how it differs from the base. */
  entries?: Map<string, number | undefined>;
  bytes?: FileBytes;
  /** The base has it too. */
  readonly isInherited: boolean;
}

const ROOT_MODE = 0o755;

/**
 * A disk in memory that records nothing, and on which everything is durable at once. With a `base` it starts as a copy of that,
 * at no cost, and is valid for as long as the base does not change.
 */
export class Tree implements Disk {
  inodeLimit: number;
  private readonly inodes = new Map<number, Inode>();
  private readonly base: DiskView | undefined;

  constructor(base?: DiskView) {
    this.base = base;
    this.inodeLimit = base?.inodeLimit ?? 0;
    if (!base) this.define(ROOT_INODE, 'directory', ROOT_MODE);
  }

  kindOf(inode: number): InodeKind {
    return this.inodes.get(inode)?.kind ?? this.below(inode).kindOf(inode);
  }

  modeOf(inode: number): number {
    return this.inodes.get(inode)?.mode ?? this.below(inode).modeOf(inode);
  }

  sizeOf(inode: number): number {
    const own = this.inodes.get(inode);
    return own ? (own.bytes?.size ?? own.target.length) : this.below(inode).sizeOf(inode);
  }

  namesOf(inode: number): number {
    return this.inodes.get(inode)?.names ?? this.below(inode).namesOf(inode);
  }

  read(inode: number, offset: number, target: Uint8Array): number {
    const own = this.inodes.get(inode);
    if (!own) return this.below(inode).read(inode, offset, target);
    const count = Math.max(0, Math.min(target.length, (own.bytes?.size ?? 0) - offset));
    if (count > 0) own.bytes?.peek(offset, count === target.length ? target : target.subarray(0, count));
    return count;
  }

  targetOf(symlink: number): string {
    return this.inodes.get(symlink)?.target ?? this.below(symlink).targetOf(symlink);
  }

  lookUp(slot: Slot): number | undefined {
    const own = this.inodes.get(slot.directory);
    if (own && (!own.isInherited || own.entries?.has(slot.name))) return own.entries?.get(slot.name);
    return this.below(slot.directory).lookUp(slot);
  }

  list(directory: number): string[] {
    const own = this.inodes.get(directory);
    if (!own) return this.below(directory).list(directory);
    const names = own.isInherited ? this.below(directory).list(directory) : [];
    const listed = names.filter((name) => !own.entries?.has(name));
    for (const [name, inode] of own.entries ?? []) if (inode !== undefined) listed.push(name);
    return listed.sort();
  }

  slotOf(directory: number): Slot | undefined {
    const own = this.inodes.get(directory);
    return own ? own.slot : this.below(directory).slotOf(directory);
  }

  nameCall(_call: string): void {}

  create(slot: Slot, kind: InodeKind, mode: number, symlinkTarget?: string): number {
    const inode = this.inodeLimit;
    this.define(inode, kind, mode, symlinkTarget);
    this.setSlot(slot, inode);
    return inode;
  }

  /** A file whose bytes are fetched when they are read, and never kept. */
  createLazily(slot: Slot, mode: number, size: number, source: ByteSource): number {
    const inode = this.create(slot, 'file', mode);
    this.own(inode).bytes = new FileBytes(size, source);
    return inode;
  }

  link(inode: number, _from: Slot | undefined, to: Slot): void {
    this.setSlot(to, inode);
  }

  remove(slot: Slot): void {
    this.setSlot(slot, undefined);
  }

  rename(from: Slot, to: Slot): void {
    const inode = this.lookUp(from);
    if (inode === this.lookUp(to)) return;
    this.setSlot(from, undefined);
    this.setSlot(to, inode);
  }

  exchange(first: Slot, second: Slot): void {
    const [one, other] = [this.lookUp(first), this.lookUp(second)];
    this.setSlot(first, other);
    this.setSlot(second, one);
  }

  changeMode(inode: number, mode: number): void {
    this.own(inode).mode = mode;
  }

  write(file: number, offset: number, bytes: Uint8Array, _sync?: SyncScope): void {
    if (bytes.length === 0) return;
    const contents = this.bytesOf(file);
    contents.put(offset, bytes);
    contents.size = Math.max(contents.size, offset + bytes.length);
  }

  truncate(file: number, size: number): void {
    const contents = this.bytesOf(file);
    if (size < contents.size) contents.discardFrom(size);
    contents.size = size;
  }

  allocate(file: number, offset: number, length: number, how: { zeroes: boolean; grows: boolean }): void {
    const contents = this.bytesOf(file);
    const held = Math.min(offset + length, contents.size) - offset;
    if (how.zeroes && held > 0) contents.put(offset, new Uint8Array(held));
    if (how.grows) contents.size = Math.max(contents.size, offset + length);
  }

  now(): number {
    return 0;
  }

  sync(_inode: number, _scope: SyncScope, _began?: number): void {}

  syncEverything(_began?: number): void {}

  failSync(_inode: number, _began?: number): void {}

  /** An inode with no name yet, under a number that the caller chooses. */
  define(inode: number, kind: InodeKind, mode: number, target = ''): void {
    const made: Inode = { kind, mode, names: 0, target, slot: undefined, isInherited: false };
    if (kind === 'file') made.bytes = new FileBytes();
    this.inodes.set(inode, made);
    this.inodeLimit = Math.max(this.inodeLimit, inode + 1);
  }

  /** Sets or clears one slot, whatever it held. */
  setSlot(slot: Slot, inode: number | undefined): void {
    const former = this.lookUp(slot);
    if (former !== undefined) {
      const loser = this.own(former);
      loser.names--;
      if (loser.slot?.directory === slot.directory && loser.slot.name === slot.name) loser.slot = undefined;
    }
    const directory = this.own(slot.directory);
    directory.entries ??= new Map();
    if (inode === undefined && !directory.isInherited) directory.entries.delete(slot.name);
    else directory.entries.set(slot.name, inode);
    if (inode === undefined) return;
    const named = this.own(inode);
    named.names++;
    if (named.kind === 'directory') named.slot = slot;
  }

  /** The contents of a file, to be changed. */
  bytesOf(file: number): FileBytes {
    const { bytes } = this.own(file);
    if (!bytes) throw new Error(`Inode ${file} is not a file.`);
    return bytes;
  }

  private below(inode: number): DiskView {
    if (!this.base) throw new Error(`There is no inode ${inode}.`);
    return this.base;
  }

  private own(inode: number): Inode {
    const known = this.inodes.get(inode);
    if (known) return known;
    const base = this.below(inode);
    const kind = base.kindOf(inode);
    const copy: Inode = {
      kind,
      mode: base.modeOf(inode),
      names: base.namesOf(inode),
      target: kind === 'symlink' ? base.targetOf(inode) : '',
      slot: kind === 'directory' ? base.slotOf(inode) : undefined,
      isInherited: true,
    };
    if (kind === 'file') copy.bytes = new FileBytes(base.sizeOf(inode), (at, into) => base.read(inode, at, into));
    this.inodes.set(inode, copy);
    return copy;
  }
}
