import { InputError } from '../../../annotations/input-error.js';
import { type Change, OUTSIDE_INODE, playStep, type Step } from '../command/steps.js';
import type { DiskView, InodeKind, Slot } from '../disk.js';
import { entriesOf, isWithin, pathOfSlot, shown } from '../folders/names.js';
import { Tree } from '../tree.js';
import { outsidePathOf, Paths, type Place } from './paths.js';
import { UnseenBytes } from './unseen-bytes.js';

export interface FolderSetting {
  readonly first: DiskView;
  /** The real paths of the copy that the program runs on, and of the user's own folder. */
  readonly root: string;
  readonly original: string;
  /** A file whose ctime is below this has not been changed by the program. */
  readonly startedNs: bigint;
  isScratch(path: string): boolean;
}

/** Why a file's bytes cannot be known, given its name. */
type Doubt = (name: string) => string;

export const LOST_COPY: Doubt = (name) =>
  `the program copied bytes into ${name} from a pipe or from a file outside the folder, and neither end kept them; ` +
  'leave the source in place, or put it in the folder';

export function unrecordable(cause: string): InputError {
  return new InputError(`the run cannot be recorded: ${cause}`);
}

/** The folder as the calls so far have left it, and the steps that led there. */
export class LiveFolder {
  readonly tree: Tree;
  readonly paths: Paths;
  readonly steps: Step[] = [];
  readonly unseen: UnseenBytes = new UnseenBytes();
  /** The files that have been written to or resized. */
  readonly written: Set<number> = new Set();
  /** Those with a read-only shared mapping. */
  readonly mapped: Set<number> = new Set();
  /** Files outside that the program emptied, and that may have had any mode before. */
  readonly adopted: Set<number> = new Set();
  /** The slots of the pipes, sockets and devices that the program has made. */
  readonly specials: Set<string> = new Set();
  /** Those that have only ever been scratch, or outside. */
  private readonly unchecked = new Set([OUTSIDE_INODE]);
  private readonly doubts = new Map<number, Doubt>();
  private readonly lastSlots = new Map<number, Slot>();

  constructor(readonly setting: FolderSetting) {
    this.tree = new Tree(setting.first);
    this.paths = new Paths(this.tree, setting.root);
    for (const { inode, path, slot } of entriesOf(setting.first)) {
      this.lastSlots.set(inode, slot);
      if (setting.isScratch(path)) this.unchecked.add(inode);
    }
  }

  isChecked(inode: number): boolean {
    return !this.unchecked.has(inode);
  }

  /** Whether the tree has the bytes that the real file has. */
  knowsBytesOf(inode: number): boolean {
    return !this.doubts.has(inode) && !this.unseen.byInode.has(inode);
  }

  nameOf(inode: number): string {
    const slot = this.lastSlots.get(inode);
    return slot ? shown(pathOfSlot(this.tree, slot) ?? slot.name) : '.';
  }

  add(call: string, change: Change): void {
    const step = { ...change, call };
    if (step.kind === 'create') this.unchecked.add(step.inode);
    if (step.kind === 'write' || step.kind === 'truncate' || step.kind === 'allocate') {
      this.written.add(step.inode);
      if (this.unseen.areLostTo(step)) this.doubt(step.inode, LOST_COPY);
    }
    playStep(this.tree, step);
    this.steps.push(step);
    if ('to' in step) this.arrive(step.inode, step.to);
    if (step.kind === 'exchange') this.arrive(step.other, step.from);
  }

  create(call: string, to: Slot, type: InodeKind, mode: number, target?: string): number {
    const inode = this.tree.inodeLimit;
    this.add(call, { kind: 'create', inode, to, type, mode, target });
    return inode;
  }

  /** That is no harm for as long as the file is not checked. */
  doubt(inode: number, doubt: Doubt): void {
    if (this.isChecked(inode)) throw unrecordable(doubt(this.nameOf(inode)));
    if (!this.doubts.has(inode)) this.doubts.set(inode, doubt);
  }

  isCheckedSlot(slot: Slot): boolean {
    const path = pathOfSlot(this.tree, slot);
    return path !== undefined && !this.setting.isScratch(path);
  }

  /** Stops a program that is at work on the user's own folder. */
  guard(call: string, place: Place): void {
    const path = outsidePathOf(place);
    if (path === undefined || !isWithin(path, this.setting.original)) return;
    throw new InputError(
      `the program was stopped, as it called ${call} on ${shown(path)}, which may have changed; ` +
        'it must use the copy of the folder, which {} stands for',
    );
  }

  private arrive(inode: number, slot: Slot): void {
    this.lastSlots.set(inode, slot);
    if (this.isChecked(inode) || !this.isCheckedSlot(slot)) return;
    this.unchecked.delete(inode);
    const doubt = this.doubts.get(inode);
    if (doubt) this.doubt(inode, doubt);
    if (this.tree.kindOf(inode) !== 'directory') return;
    for (const name of this.tree.list(inode)) {
      const below = { directory: inode, name };
      this.arrive(this.tree.lookUp(below) as number, below);
    }
  }
}
