import type { CallPaths } from './call-paths.js';
import type { CrashPoint, Kept, Plan } from './crash-point.js';
import type { CommandRecording } from './files/command/steps.js';
import type { DiskView } from './files/disk.js';
import type { InitialPool } from './initial-pool.js';
import type { Model, Timeline } from './model.js';
import type { Site } from './site.js';
import type { Span, Trace } from './trace.js';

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
  readonly markers: readonly Marker[];
  readonly records: number;
  readonly stores: number;
}

/** Those of a tool that logs stacks too. */
export interface StackedEvents extends LoggedEvents {
  /** For each event that is a store. */
  readonly origins: readonly (StoreOrigin | undefined)[];
  readonly formerSites: readonly Site[];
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
  /** What stands for `path` in a report. */
  readonly alias: string;
  show(plan: Plan): void | Promise<void>;
  /** The variables that tell a command of the first `count` markers. */
  environmentAfter(count: number): Readonly<Record<string, string>>;
  close?(): void;
}

/** A source that cannot be run again. Its images are judged outside, by a checker. */
export interface Log extends LoggedEvents {
  /** What baselines know it by. */
  readonly name: string;
  /** Changes when the log or what it starts from does. */
  readonly digest: string;
  readonly model: Model;
  readonly timeline: Timeline;

  /** The model's, and any that the markers call for. */
  crashTimesIn(span: Span): number[];
  /** Where one store stands for several: whether they can leave this state, and the plans that they would have had. */
  allows(plan: Plan): boolean;
  morePlansAt(point: CrashPoint): Iterable<Kept>;

  /** `folder` is for this image alone. */
  imageIn(folder: string): ImageOnDisk;
  /** Set if an image is one run of bytes, which a checker in this process can be given. */
  readonly inMemory?: ImagesInMemory;
}

/** Adds the pieces in which an image differs from the one before, each as its offset and its 32-bit cells. */
export type ImageChanges = (plan: Plan, offsets: number[], cells: number[]) => void;

export interface ImagesInMemory {
  readonly pool: InitialPool;
  imageOf(plan: Plan): Uint8Array;
  /** For a copy that starts as the initial pool. */
  imageChanges(): ImageChanges;
}

/** The log of a program's stores to a pool. */
export interface PoolLog extends Log, StackedEvents {
  readonly inMemory: ImagesInMemory;
  /** What to tell a user whose log has no regions, or has a store without a source line. */
  readonly advice: { readonly noRegions: string; readonly noLine: string };
  /** What the reader of any report on it should know, and what only matters if the checker is a command. */
  notes(): { readonly always: string[]; readonly forCommands: string[] };
  /** The same events, in which the stores of these call paths change nothing. */
  without(paths: ReadonlySet<number>): PoolLog;
  /** Tells the points at which nothing in flight can persist apart from the stores of these call paths. */
  tiedTo(paths: ReadonlySet<number>): (point: CrashPoint) => boolean;
}

export type { CommandRecording };

export interface RecordRequest {
  readonly dir: string;
  readonly program: readonly string[];
  /** Patterns for the files that are not checked. */
  readonly scratch: readonly string[];
  readonly cwd: string;
  readonly timeoutSeconds: number;
  readonly signal?: AbortSignal;
}

/** A system call that changed a folder. */
export interface LoggedCall {
  readonly name: string;
  /** Of its file at the time, from the folder. */
  readonly path: string;
  /** Stands for its file in every run, whatever names the run chooses. */
  readonly subject: string;
  readonly changesName: boolean;
  /** Of a write. */
  readonly offset?: number;
  readonly size?: number;
}

/** The log of a program's calls on a folder. Its markers are the lines that the program printed, and last its exit. */
export interface FolderLog extends Log {
  readonly recording: CommandRecording;
  readonly notes: readonly string[];
  callOf(store: number): LoggedCall;
  /** Valid until another image is asked for. */
  treeOf(plan: Plan): DiskView;
  /** Writes an image as a new folder. */
  save(plan: Plan, path: string, signal?: AbortSignal): Promise<void>;
}
