import { EventKind } from '../events.js';
import type { Device, Gate } from '../medium.js';
import { Trace } from '../trace.js';
import { type Change, type Naming, pathOfSlot, type Sync } from './change.js';
import { type Disk, type DiskView, type InodeKind, ROOT_INODE, type Slot, type SyncScope } from './disk.js';
import { type Carried, type Ground, Recording, settled } from './recording.js';
import { Tree } from './tree.js';

const MAX_CHANGES_PER_CALL = 1_000_000;
const MAX_WRITTEN_BYTES_PER_CALL = 128 * 2 ** 20;

/** A disk that records each change in `trace`, with the call path that `paths.current` then has. */
export class RecordingDisk implements Disk, Device {
  trace: Trace = new Trace();
  readonly bytes: Uint8Array = new Uint8Array(0);
  recordsViews = false;
  overflow: string | undefined;
  injector: Device['injector'];
  /** What the next trace starts from. A function, as most of the states that are passed through are never looked at. */
  ground: () => Ground;
  gate?: Gate;
  beforeChange: ((change: Change) => void) | undefined;
  private tree!: Tree;
  private recording!: Recording;
  private call = '';
  private isMute = false;
  /** The slot by which each inode was last reached. */
  private readonly slots = new Map<number, Slot>();
  private readonly writtenEnds = new Map<number, number>();
  /** There is no limit until a call is started. */
  private changesLeft = Number.POSITIVE_INFINITY;
  private bytesLeft = Number.POSITIVE_INFINITY;

  /** `first` is durable, and is never changed. */
  constructor(
    first: DiskView = new Tree(),
    private readonly paths: { readonly current: number } = { current: 0 },
    /** For a mutant: whether a sync that is reached by a call path does nothing. */
    private readonly dropsSyncAt?: (path: number) => boolean,
  ) {
    this.ground = () => settled(first);
    this.begin(this.trace);
  }

  begin(trace: Trace): void {
    const start = this.ground();
    const tree = new Tree(start.view);
    this.trace = trace;
    this.isMute = false;
    this.tree = tree;
    this.recording = new Recording(trace, start, tree);
    this.ground = () => settled(tree);
    if (this.writtenEnds.size > 0) this.writtenEnds.clear();
  }

  mute(): void {
    this.isMute = true;
  }

  inheritance(): string {
    const textOf = ({ change, callPath }: Carried): string => {
      const extent = change.type === 'write' ? [change.offset, change.bytes.length, change.oldSize] : [];
      return `${[callPath, change.type, change.inode, change.path, ...extent]}`;
    };
    return this.ground().carried.map(textOf).join(' ');
  }

  startCall(): void {
    this.overflow = undefined;
    this.changesLeft = MAX_CHANGES_PER_CALL;
    this.bytesLeft = MAX_WRITTEN_BYTES_PER_CALL;
  }

  endStore(): void {}

  get inodeLimit(): number {
    return this.tree.inodeLimit;
  }

  kindOf(inode: number): InodeKind {
    return this.tree.kindOf(inode);
  }

  modeOf(inode: number): number {
    return this.tree.modeOf(inode);
  }

  sizeOf(inode: number): number {
    return this.tree.sizeOf(inode);
  }

  namesOf(inode: number): number {
    return this.tree.namesOf(inode);
  }

  read(inode: number, offset: number, target: Uint8Array): number {
    return this.tree.read(inode, offset, target);
  }

  targetOf(symlink: number): string {
    return this.tree.targetOf(symlink);
  }

  lookUp(slot: Slot): number | undefined {
    const inode = this.tree.lookUp(slot);
    if (inode !== undefined && !this.isMute) this.slots.set(inode, slot);
    return inode;
  }

  list(directory: number): string[] {
    return this.tree.list(directory);
  }

  slotOf(directory: number): Slot | undefined {
    return this.tree.slotOf(directory);
  }

  nameCall(call: string): void {
    this.call = call;
  }

  create(slot: Slot, kind: InodeKind, mode: number, target?: string): number {
    const inode = this.tree.create(slot, kind, mode, target);
    this.name('create', inode, slot, { edits: [{ slot, inode }], made: { mode, target } });
    return inode;
  }

  link(inode: number, source: Slot | undefined, slot: Slot): void {
    this.name('link', inode, slot, { edits: [{ slot, inode }], source });
    this.tree.link(inode, source, slot);
  }

  remove(slot: Slot): void {
    const inode = this.tree.lookUp(slot) as number;
    this.name('remove', inode, slot, { edits: [{ slot, inode: undefined }], orphan: this.ifLastName(inode) });
    this.tree.remove(slot);
  }

  rename(from: Slot, to: Slot): void {
    this.move('rename', from, to);
    this.tree.rename(from, to);
  }

  exchange(first: Slot, second: Slot): void {
    this.move('exchange', first, second);
    this.tree.exchange(first, second);
  }

  changeMode(inode: number, mode: number): void {
    if (mode === this.modeOf(inode)) return;
    this.add({ type: 'chmod', call: this.call, inode, path: this.pathOf(inode), mode });
    this.tree.changeMode(inode, mode);
  }

  write(inode: number, offset: number, given: Uint8Array, sync?: SyncScope): void {
    if (given.length === 0) return;
    this.bytesLeft -= given.length;
    if (this.passesOver()) {
      this.tree.write(inode, offset, given);
      return;
    }
    const { call } = this;
    const bytes = new Uint8Array(given);
    const oldSize = this.sizeOf(inode);
    const freshFrom = this.writtenEnds.get(inode) ?? oldSize;
    const [path, slot] = [this.pathOf(inode), this.slots.get(inode)];
    this.add({ type: 'write', call, inode, path, offset, bytes, oldSize, freshFrom, slot });
    this.tree.write(inode, offset, bytes);
    const end = offset + bytes.length;
    this.writtenEnds.set(inode, Math.max(freshFrom, end));
    if (sync) this.addSync('sync', inode, sync, this.now(), { start: offset, end });
  }

  truncate(inode: number, size: number): void {
    const oldSize = this.sizeOf(inode);
    if (size === oldSize) return;
    const [path, slot] = [this.pathOf(inode), this.slots.get(inode)];
    this.add({ type: 'truncate', call: this.call, inode, path, size, oldSize, slot });
    this.tree.truncate(inode, size);
    this.writtenEnds.set(inode, Math.min(this.writtenEnds.get(inode) ?? oldSize, size));
  }

  allocate(inode: number, offset: number, length: number, how: { zeroes: boolean; grows: boolean }): void {
    const size = this.sizeOf(inode);
    if (how.zeroes && offset < size) this.write(inode, offset, new Uint8Array(Math.min(length, size - offset)));
    if (how.grows && offset + length > size) this.truncate(inode, offset + length);
  }

  now(): number {
    return this.trace.count;
  }

  sync(inode: number, scope: SyncScope, began: number = this.now()): void {
    this.addSync('sync', inode, scope, began);
  }

  syncEverything(began: number = this.now()): void {
    this.addSync('sync-all', ROOT_INODE, 'all', began);
  }

  failSync(inode: number, began: number = this.now()): void {
    this.addSync('failed-sync', inode, 'data', began);
  }

  private addSync(type: Sync['type'], inode: number, scope: SyncScope, began: number, range?: Sync['range']): void {
    if (this.dropsSyncAt?.(this.paths.current) || this.passesOver()) return;
    this.add({ type, call: this.call, inode, path: this.pathOf(inode), scope, began, range });
  }

  private move(type: 'rename' | 'exchange', from: Slot, to: Slot): void {
    const [inode, other] = [this.tree.lookUp(from) as number, this.tree.lookUp(to)];
    if (inode === other || this.passesOver()) return;
    const isSwap = type === 'exchange';
    const edits = [
      { slot: to, inode },
      { slot: from, inode: isSwap ? other : undefined },
    ];
    const into =
      from.directory === to.directory ? undefined : [...this.lineOf(to), ...(isSwap ? this.lineOf(from) : [])];
    const orphan = isSwap ? undefined : this.ifLastName(other);
    this.name(type, inode, from, { edits, into, orphan, newPath: pathOfSlot(this.tree, to) });
    this.slots.set(inode, to);
    if (isSwap && other !== undefined) this.slots.set(other, from);
  }

  private name(type: Naming['type'], inode: number, slot: Slot, rest: Pick<Naming, 'edits'> & Partial<Naming>): void {
    if (this.passesOver()) return;
    this.add({ type, call: this.call, inode, path: pathOfSlot(this.tree, slot), kind: this.kindOf(inode), ...rest });
    this.slots.set(inode, slot);
  }

  private ifLastName(inode: number | undefined): number | undefined {
    return inode !== undefined && this.namesOf(inode) === 1 ? inode : undefined;
  }

  /** A slot's directory and its ancestors. */
  private lineOf(slot: Slot): number[] {
    const line: number[] = [];
    for (let at: Slot | undefined = slot; at; at = this.slotOf(at.directory)) line.push(at.directory);
    return line;
  }

  private pathOf(inode: number): string {
    if (inode === ROOT_INODE) return '.';
    const slot = this.slots.get(inode);
    return slot && slot.directory < this.inodeLimit ? pathOfSlot(this.tree, slot) : 'a file with no name';
  }

  /** Whether a change goes unrecorded. One that passes a limit goes on to be refused. */
  private passesOver(): boolean {
    if (!this.isMute || this.changesLeft <= 0 || this.bytesLeft < 0) return false;
    this.changesLeft--;
    return true;
  }

  private add(change: Change): void {
    if (--this.changesLeft < 0) this.refuse(`changed files more than ${MAX_CHANGES_PER_CALL} times`);
    if (this.bytesLeft < 0) this.refuse(`wrote more than ${MAX_WRITTEN_BYTES_PER_CALL / 2 ** 20} MiB`);
    this.beforeChange?.(change);
    this.recording.add(change, this.paths.current);
  }

  private refuse(excess: string): never {
    // The last event tells where.
    if (this.isMute) this.trace.append(EventKind.Fence, this.paths.current, 0, 0);
    this.overflow = `${excess}, the limit for one call`;
    throw new RangeError(this.overflow);
  }
}
