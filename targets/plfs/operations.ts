import { type DirectoryEntry, Errno, type FileKind, type Pm, type Stat } from 'afterimage';
import type { InodeOperations, Link } from '../shared/inode-operations.js';
import { kindOfMode, modeOf, permissionsOf } from '../shared/modes.js';
import { decodeName, encodeName } from '../shared/names.js';
import { SlotPool } from '../shared/slot-pool.js';
import { File } from './file.js';
import { BITMAP, BLOCK_BYTES, blockCountOf, Pinode, pinodeAt, RecordType, ROOT_INO, rootIdOf } from './layout.js';
import { childrenOf, findPinode, insertPinode, removePinode } from './namespace.js';
import { replay, Transaction } from './redo-log.js';

export function format(pm: Pm): void {
  const root = pinodeAt(pm, rootIdOf(pm));
  root.mode = modeOf('directory', 0o777);
  root.ino = ROOT_INO;
  pm.flush(root.$address, Pinode.size);
  const transaction = new Transaction(pm);
  transaction.add(RecordType.Claim, rootIdOf(pm), 1);
  transaction.commit();
}

export class Operations implements InodeOperations {
  readonly rootIno: number = ROOT_INO;
  private readonly pool: SlotPool;
  private readonly ids = new Map<number, number>();
  private readonly files = new Map<number, File>();
  /** Those that have lost their name. */
  private readonly orphans = new Set<number>();

  constructor(private readonly pm: Pm) {
    replay(pm);
    this.pool = new SlotPool('block', rootIdOf(pm), blockCountOf(pm)).load(pm, BITMAP);
    const ids = [rootIdOf(pm)];
    for (const id of ids) {
      this.ids.set(pinodeAt(pm, id).ino, id);
      ids.push(...childrenOf(pm, id));
    }
  }

  private idOf(ino: number): number {
    return this.ids.get(ino) as number;
  }

  private fileOf(ino: number): File {
    const file = this.files.get(ino) ?? new File(this.pm, this.pool, pinodeAt(this.pm, this.idOf(ino)).extents);
    this.files.set(ino, file);
    return file;
  }

  private takeBlock(): number {
    const id = this.pool.take();
    if (id === undefined) throw new Errno('ENOSPC');
    return id;
  }

  lookup(directory: number, name: string): number {
    const id = findPinode(this.pm, directory, name);
    return id && pinodeAt(this.pm, id).ino;
  }

  kindOf(ino: number): FileKind {
    return kindOfMode(pinodeAt(this.pm, this.idOf(ino)).mode);
  }

  stat(ino: number): Stat {
    const { mode } = pinodeAt(this.pm, this.idOf(ino));
    return { kind: kindOfMode(mode), size: this.fileOf(ino).size, ino, mode: permissionsOf(mode) };
  }

  readdir(directory: number): DirectoryEntry[] {
    return childrenOf(this.pm, this.idOf(directory)).map((id) => {
      const { name, ino } = pinodeAt(this.pm, id);
      return { name: decodeName(name, 0, name.length), ino };
    });
  }

  read(ino: number, offset: number, length: number): Uint8Array {
    return this.fileOf(ino).read(offset, length);
  }

  readlink(ino: number): string {
    const target = this.read(ino, 0, this.fileOf(ino).size);
    return decodeName(target, 0, target.length);
  }

  seekData(ino: number, offset: number): number {
    return this.fileOf(ino).seekData(offset);
  }

  private make(directory: number, name: string, mode: number, contents?: Uint8Array): number {
    const { pm } = this;
    const id = this.takeBlock();
    const file = new File(pm, this.pool, 0);
    try {
      if (contents) file.write(0, contents);
    } catch (error) {
      this.pool.free(id);
      throw error;
    }
    let ino = ROOT_INO;
    while (this.ids.has(ino)) ino++;
    const transaction = new Transaction(pm);
    insertPinode(pm, transaction, id, this.idOf(directory), name, {
      child: 0,
      extents: file.prepare(transaction),
      mode,
      ino,
    });
    transaction.commit();
    file.settle();
    this.ids.set(ino, id);
    this.files.set(ino, file);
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

  /** A pinode has one name. */
  link(): void {
    throw new Errno('EOPNOTSUPP');
  }

  fallocate(): void {
    throw new Errno('EOPNOTSUPP');
  }

  private remove(transaction: Transaction, { directory, ino }: Link): void {
    removePinode(this.pm, transaction, this.idOf(ino), this.idOf(directory));
    this.fileOf(ino).releaseAll(transaction);
    this.orphans.add(ino);
  }

  unlink(victim: Link): void {
    const transaction = new Transaction(this.pm);
    this.remove(transaction, victim);
    transaction.commit();
  }

  rmdir(victim: Link): void {
    this.unlink(victim);
  }

  rename(from: Link, to: Link): void {
    const { pm } = this;
    const [old, id] = [this.idOf(from.ino), this.takeBlock()];
    const transaction = new Transaction(pm);
    removePinode(pm, transaction, old, this.idOf(from.directory));
    if (to.ino !== 0) this.remove(transaction, to);
    insertPinode(pm, transaction, id, this.idOf(to.directory), to.name, pinodeAt(pm, old));
    transaction.commit();
    this.ids.set(from.ino, id);
    this.pool.free(old);
  }

  evict(ino: number): void {
    this.fileOf(ino).discard();
    this.pool.free(this.idOf(ino));
    for (const table of [this.ids, this.files, this.orphans]) table.delete(ino);
  }

  write(ino: number, offset: number, data: Uint8Array, append: boolean): void {
    const file = this.fileOf(ino);
    file.write(append ? file.size : offset, data);
  }

  truncate(ino: number, size: number): void {
    if (size !== this.fileOf(ino).size) this.fileOf(ino).truncate(size);
    this.fsync(ino);
  }

  chmod(ino: number, mode: number): void {
    const transaction = new Transaction(this.pm);
    transaction.add(
      RecordType.Set,
      this.idOf(ino) * BLOCK_BYTES + Pinode.offsetOf('mode'),
      modeOf(this.kindOf(ino), mode),
    );
    transaction.commit();
  }

  fsync(ino: number): void {
    const file = this.fileOf(ino);
    if (!file.isDirty || this.orphans.has(ino)) return;
    const transaction = new Transaction(this.pm);
    transaction.add(
      RecordType.Set,
      this.idOf(ino) * BLOCK_BYTES + Pinode.offsetOf('extents'),
      file.prepare(transaction),
    );
    transaction.commit();
    file.settle();
  }

  release(ino: number): void {
    this.fsync(ino);
  }

  sync(): void {
    for (const ino of this.files.keys()) this.fsync(ino);
  }

  unmount(): void {
    this.sync();
  }

  /** All but the log and the free blocks. */
  owns(address: number): boolean {
    const block = Math.floor(address / BLOCK_BYTES);
    return address >= BITMAP && (block < this.pool.first || this.pool.has(block));
  }

  audit(): void {
    const reachable = new SlotPool('block', this.pool.first, this.pool.end);
    for (const [ino, id] of this.ids) for (const block of [id, ...this.fileOf(ino).blocks]) reachable.claim(block);
    this.pool.requireExactly(reachable);
  }
}
