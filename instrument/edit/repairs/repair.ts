import type { Insertion } from '../../program.js';
import type { Place } from '../source-tree.js';

/** What a change to a file lacks: a sync of the file, a sync of its directory, or a way to happen all at once. */
export type FileNeed = 'contents' | 'name' | 'atomicity';

/** Call paths, innermost first. */
export interface MissingOrder {
  /** The store that has to be durable sooner. */
  readonly store: readonly Place[];
  /** Its flush, if that comes in time and only a fence is missing. */
  readonly sent?: readonly Place[];
  /** The store that must wait for it. None if it is the operation's return that must. */
  readonly before?: readonly Place[];
  /** Set if the store is a call on a file. */
  readonly need?: FileNeed;
}

/** A guess at what would exclude a crash state. Each is verified before it is shown. */
export interface Repair {
  readonly description: string;
  /** All in one file. */
  readonly insertions: readonly Insertion[];
}

export interface Proposal {
  /** The likeliest first. */
  readonly repairs: readonly Repair[];
  /** What to say if none of them works. */
  excuse(tried: number): string;
}
