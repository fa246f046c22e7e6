import type { Disk, DiskView, InodeKind, Slot, SyncScope } from '../disk.js';
import { Tree } from '../tree.js';

/**
 * A directory with no name, for what a program makes outside its folder and may yet move or copy in. Its slots are named
 * by absolute paths.
 */
export const OUTSIDE_INODE = 1;

/** What a call came to. `began` is how many steps came before a sync was called. */
export type Change =
  | { kind: 'create'; inode: number; to: Slot; type: InodeKind; mode: number; target?: string }
  | { kind: 'link'; inode: number; from?: Slot; to: Slot }
  | { kind: 'remove'; inode: number; from: Slot }
  | { kind: 'rename'; inode: number; from: Slot; to: Slot }
  | { kind: 'exchange'; inode: number; other: number; from: Slot; to: Slot }
  | { kind: 'mode'; inode: number; mode: number }
  | { kind: 'write'; inode: number; offset: number; bytes: Uint8Array; sync?: SyncScope }
  | { kind: 'truncate'; inode: number; size: number }
  | { kind: 'allocate'; inode: number; offset: number; length: number; zeroes: boolean; grows: boolean }
  | { kind: 'sync'; inode: number; scope: SyncScope; began: number }
  | { kind: 'sync-all'; began: number }
  | { kind: 'print'; bytes: Uint8Array };

/** `call` is the system call's name. */
export type Step = Readonly<Change & { call: string }>;

/** All that a check needs of one run of a program. */
export interface CommandRecording {
  /** The folder and the program, as the user gave them. */
  readonly dir: string;
  readonly program: readonly string[];
  readonly scratch: readonly string[];
  readonly first: DiskView;
  /** They number the inodes that they create in a row, from the first tree's limit. */
  readonly steps: readonly Step[];
  /** How many calls were traced. */
  readonly calls: number;
  readonly notes: readonly string[];
}

export function emptyTree(): Tree {
  const tree = new Tree();
  tree.define(OUTSIDE_INODE, 'directory', 0o700);
  return tree;
}

/** `moments` has the disk's `now()` before each step so far. */
export function playStep(disk: Disk, step: Step, moments: readonly number[] = []): void {
  disk.nameCall(step.call);
  // What held the slot may have been replaced by a step that was left out.
  if ((step.kind === 'create' || step.kind === 'link') && disk.lookUp(step.to) !== undefined) disk.remove(step.to);
  if (step.kind === 'write') disk.write(step.inode, step.offset, step.bytes, step.sync);
  else if (step.kind === 'sync') disk.sync(step.inode, step.scope, moments[step.began]);
  else if (step.kind === 'create') disk.create(step.to, step.type, step.mode, step.target);
  else if (step.kind === 'link') disk.link(step.inode, step.from, step.to);
  else if (step.kind === 'remove') disk.remove(step.from);
  else if (step.kind === 'rename') disk.rename(step.from, step.to);
  else if (step.kind === 'exchange') disk.exchange(step.from, step.to);
  else if (step.kind === 'mode') disk.changeMode(step.inode, step.mode);
  else if (step.kind === 'truncate') disk.truncate(step.inode, step.size);
  else if (step.kind === 'allocate') disk.allocate(step.inode, step.offset, step.length, step);
  else if (step.kind === 'sync-all') disk.syncEverything(moments[step.began]);
}

/** The inodes and the directories that a step names. */
export function inodesOf(step: Step): number[] {
  if (!('inode' in step)) return [];
  const inodes = [step.inode];
  if (step.kind === 'exchange') inodes.push(step.other);
  if ('from' in step && step.from) inodes.push(step.from.directory);
  if ('to' in step) inodes.push(step.to.directory);
  return inodes;
}
