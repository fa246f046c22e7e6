// What a trace file holds. All of it is plain data, so a worker can send it.
import type { Hardware } from '../model.js';
import type { SavedFiles } from './saved-files.js';

export const NO_SITE = -1;

/** The values are stored in trace files. */
export const Protection = { Unprotected: 0, Protected: 1, Suspect: 2 } as const;

/** A column for each property of the events. Persist times are not among them: they follow from these. */
export interface EventColumns {
  readonly kind: Uint8Array;
  readonly protection: Uint8Array;
  readonly address: Int32Array;
  readonly length: Int32Array;
  /** Indexes of `pathSite`, `labels` and `tags`. */
  readonly path: Int32Array;
  readonly label: Int32Array;
  readonly tag: Int32Array;
  /** For each store in turn, the old aligned words that it touches and then the new ones. */
  readonly cells: Int32Array;
  /** Call paths as a tree. Path 0 is the root, and every other comes after its parent. */
  readonly pathSite: Int32Array;
  readonly pathParent: Int32Array;
}

export interface SavedTag {
  readonly mechanism: string;
  readonly phase: string;
}

/** A rule that the trace alone shows to be broken. */
export interface SavedViolation {
  readonly event: number;
  /** For a broken order, the store that `event` did not wait for. */
  readonly earlier?: number;
  readonly message: string;
}

/** A crash before event `time`. */
export interface SavedCrash {
  readonly time: number;
  /** Pairs of a first and a last event. The stores in flight from the one to the other are lost. */
  readonly lost: readonly number[];
  /** For each line of such a store, two hex digits with a bit for each word that is kept. */
  readonly torn: readonly { readonly event: number; readonly keptWords: string }[];
}

export const OUTCOMES = ['before', 'after', 'allowed', 'warns', 'fails'] as const;

export interface Verdict {
  /** `before` and `after` are the states around an atomic operation, and `allowed` is any other that passes. */
  readonly outcome: (typeof OUTCOMES)[number];
  readonly check?: string;
  readonly message?: string;
  readonly expected?: string;
  readonly found?: string;
}

/** A system's state as lines of text. */
export type Tree = readonly string[];

export const PLAN_SOURCES = ['finding', 'mechanism', 'strategy'] as const;

export interface SavedPlan<State = Tree> {
  readonly crash: SavedCrash;
  readonly source: (typeof PLAN_SOURCES)[number];
  readonly verdict: Verdict;
  /** None if recovery failed, or if the system cannot be looked at. */
  readonly recovered?: State;
}

export interface SavedExploration<State = Tree> {
  readonly before?: State;
  readonly after?: State;
  /** In order of time. */
  readonly plans: readonly SavedPlan<State>[];
  /** How many more plans there are. */
  readonly plansLeftOut: number;
}

export interface SavedOperation<State = Tree> {
  readonly text: string;
  /** `ok`, the error that it returned, or what kept it from returning. */
  readonly outcome: string;
  /** Just past its last event. It starts where the one before it ends. */
  readonly end: number;
  readonly exploration?: SavedExploration<State>;
}

/** The crashes that lead to a recovery: one in an operation of the workload, then one in each recovery after it. */
export interface RecoveryOrigin {
  readonly operationIndex: number;
  readonly returned: boolean;
  readonly crashes: readonly SavedCrash[];
}

export interface RecordingFacts<State = Tree> {
  readonly workloadName: string;
  /** The text of a workload file. */
  readonly workload: string;
  readonly recoveryOf?: RecoveryOrigin;
  readonly hardware: Hardware;
  /** Set if the medium is files. */
  readonly files?: SavedFiles;
  /** Set if two operations overlap: see `Trace.switches`. */
  readonly switches?: readonly number[];
  /** `struct.field`, or as much of it as is known. The first is empty. */
  readonly labels: readonly string[];
  /** The first is empty. */
  readonly tags: readonly (readonly SavedTag[])[];
  readonly violations: readonly SavedViolation[];
  /** At least one. Together they span the events. */
  readonly operations: readonly SavedOperation<State>[];
}

/** The trace of one workload, or of one recovery. */
export interface Recording extends RecordingFacts {
  readonly columns: EventColumns;
}

export interface SavedSite {
  /** As findings name it. */
  readonly file: string;
  /** From 1, or 0 if it is not known. */
  readonly line: number;
  readonly column: number;
  readonly function: string;
}

export interface TraceContents<Report = unknown> {
  /** The run's report, which has the findings and says how to set the target up again. */
  readonly report: Report;
  /** What the reader should know, such as what was left out. */
  readonly notes: readonly string[];
  /** Set if the run had no target, and so nothing can be run again: what it had instead. */
  readonly noTarget?: string;
  readonly sites: readonly SavedSite[];
  /** A site's file may be missing. */
  readonly files: readonly { readonly path: string; readonly text: string }[];
  readonly recordings: readonly Recording[];
}
