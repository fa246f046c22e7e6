import type { CallPaths } from './call-paths.js';
import type { CrashPoint, Kept, Plan } from './crash-point.js';
import type { InitialPool } from './initial-pool.js';
import type { Model, Timeline } from './model.js';
import type { Site } from './site.js';
import type { Trace } from './trace.js';

export interface Marker {
  readonly text: string;
  /** How many events came before it. */
  readonly time: number;
}

/** What a store's stack says. */
export interface StoreOrigin {
  /** Its frames in the user's code, or else one of a library. */
  readonly path: number;
  /** `library` made the store for the user's code. In `cut-off`, the stack ends before it gets there. */
  readonly maker: 'user' | 'library' | 'cut-off' | 'unknown';
  /** The same for the stores of one call into a library, and else for those of one instruction. */
  readonly call: number;
  /** The sites that ids in baselines of version 1 come from: one, or those of a run's stores. */
  readonly formerSites: readonly number[];
}

/** What another tool has logged of one run of a program. */
export interface LoggedEvents {
  readonly trace: Trace;
  readonly paths: CallPaths;
  readonly sites: readonly Site[];
  /** For each event that is a store. */
  readonly origins: readonly (StoreOrigin | undefined)[];
  readonly formerSites: readonly Site[];
  readonly markers: readonly Marker[];
  readonly records: number;
  readonly stores: number;
}

export interface LogRequest {
  readonly log: string;
  /** The pool as it was before the run. Default: zeros. */
  readonly image?: string;
  readonly model?: string;
  readonly cwd?: string;
  /** Set to keep every store as it was logged, where several could stand as one. */
  readonly isExact?: boolean;
  /** That of a report whose event numbers are to hold. */
  readonly digest?: string;
}

/** A place on disk that holds one crash image after another. */
export interface ImageOnDisk {
  readonly path: string;
  show(plan: Plan): void;
}

/** Adds the pieces in which an image differs from the one before, each as its offset and its 32-bit cells. */
export type ImageChanges = (plan: Plan, offsets: number[], cells: number[]) => void;

/** A source that cannot be run again. Its images are judged outside, by a checker. */
export interface Log extends LoggedEvents {
  /** The file's name without its folder, which baselines know it by. */
  readonly name: string;
  /** Changes when the log or the initial pool does. */
  readonly digest: string;
  readonly model: Model;
  readonly timeline: Timeline;
  readonly pool: InitialPool;
  /** What to tell a user whose log has no regions, or has a store without a source line. */
  readonly advice: { readonly noRegions: string; readonly noLine: string };
  /** What the reader of any report on it should know, and what only matters if the checker is a command. */
  notes(): { readonly always: string[]; readonly forCommands: string[] };

  /** Where one store stands for several: whether they can leave this state, and the plans that they would have had. */
  allows(plan: Plan): boolean;
  morePlansAt(point: CrashPoint): Iterable<Kept>;
  /** The same events, in which the stores of these call paths change nothing. */
  without(paths: ReadonlySet<number>): Log;
  /** Tells the points at which nothing in flight can persist apart from the stores of these call paths. */
  tiedTo(paths: ReadonlySet<number>): (point: CrashPoint) => boolean;

  imageOf(plan: Plan): Uint8Array;
  /** `folder` is for this image alone. */
  imageIn(folder: string): ImageOnDisk;
  /** For a copy that starts as the initial pool. */
  imageChanges(): ImageChanges;
  /** The variables that tell a command of the first `count` markers. */
  environmentAfter(count: number): Readonly<Record<string, string>>;
}
