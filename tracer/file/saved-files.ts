// What a trace file holds of a recording on files, beside the columns that every medium has.
import type { FileModelName } from '../files/rules.js';

/** Of a file or a write, only so many first bytes are kept: enough to show it, though not to run on it. */
export const SAVED_BYTES = 256;

export interface SavedInode {
  readonly inode: number;
  readonly kind: 'file' | 'directory' | 'symlink';
  readonly mode: number;
  readonly size: number;
  readonly names: number;
  /** A file's first bytes or a link's target, a character for each byte. */
  readonly head: string;
}

export interface SavedFiles {
  readonly model: FileModelName;
  readonly seed: number;
  /** Set if the events that have no change here are those of persistent memory. */
  readonly besideMemory?: boolean;
  /** The first tree: all that the changes touch, and as much of the rest as a listing shows. */
  readonly inodeLimit: number;
  readonly inodes: readonly SavedInode[];
  readonly entries: readonly (readonly [directory: number, name: string, inode: number])[];
  /** By event, and null for a return. A write has `head` and `length` in place of its bytes. */
  readonly changes: readonly (Readonly<Record<string, unknown>> | null)[];
}
