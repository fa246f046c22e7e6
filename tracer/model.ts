import type { Namer, OrderBlame, RuleHit } from './blame.js';
import type { CallPaths } from './call-paths.js';
import type { CrashPoint, Plan } from './crash-point.js';
import type { SavedFiles } from './file/saved-files.js';
import type { Call, Narrator } from './narrator.js';
import type { Span, Trace } from './trace.js';

export const NEVER = 0x7fffffff;
export const NO_ADDRESS = -1;

/** What a trace file says of the rules that its traces ran under. */
export interface Hardware {
  /** Whether caches survive a crash. */
  readonly eadr: boolean;
  readonly atomicWriteBytes: number;
}

/** Moves a device back and forth along a trace. */
export interface Timeline {
  readonly trace: Trace;
  /** What typed views read. Empty on a medium that has none. */
  readonly memory: Int32Array;
  /** Gives the device every store before `time`, and no other. */
  seek(time: number): void;
  /** Goes back to the start, and gives the address of a write that the trace lacks, or NO_ADDRESS. */
  rewindAndVerify(): number;
}

/** Tells what a device holds from all else that it may, whatever trace has led there. */
export interface Fingerprint {
  /** A hash of how memory has changed. `sumOfHashes` gives that of two changes in a row. */
  readonly memory: number;
  /** A hash of the whole folder. */
  readonly folder: number;
}

/** Turns a timeline's device into crash images and back. */
export interface Images {
  /** Runs `use` with the plan's image on the device. */
  with<Result>(plan: Plan, use: () => Result): Result;
  /** Equal for equal images, at whatever points they arise, and in any trace that starts from the same state. */
  hashOf(plan: Plan): number;
  /** Of memory against the trace's start. Undefined if it is not cheap. `hash` is the plan's, if that is known. */
  fingerprintOf(plan: Plan & { readonly hash?: number }): Fingerprint | undefined;
}

/** Hashes what makes two runs of an operation duplicates. Quickest when spans come in order. */
export interface Signatures {
  of(span: Span, kind: string, outcome: string): number;
  /** That of one event alone, whatever else is in flight, on a medium where each is a call of its own. */
  ofCall?(event: number): number;
}

/** All that a medium says about one trace. It is used again and again: `analyse` must follow any change of the trace. */
export interface Model {
  readonly trace: Trace;
  readonly hardware: Hardware;
  /** The size of the aligned pieces into which it cuts a store. */
  readonly pieceBytes: number;
  readonly narrator?: Narrator;
  analyse(): this;
  /** Set for an event on a file. */
  callOf?(event: number): Call | undefined;

  /** The event that sent the last of a store on its way, so that it lacks only an ordering point, or NEVER. */
  sendTimeOf(store: number): number;
  /** The event that made the last of it durable, or NEVER. */
  persistTimeOf(store: number): number;
  /** Whether no crash can keep any of `later` without all of `earlier`. */
  ordered(earlier: number, later: number): boolean;
  isAtomic(store: number): boolean;
  /** Whether two stores touch the same piece of the medium, such as a line or a file. */
  meets(store: number, other: number): boolean;
  /** The first store that changes something and is still in flight at the end. */
  firstUnsettled(): number | undefined;

  /** The times at which to crash a span, its end last. Together they reach every state. */
  crashTimes(span: Span): number[];
  /** Quickest when times come in order. */
  pointAt(time: number): CrashPoint;
  imagesOn(timeline: Timeline): Images;

  signatures(paths: CallPaths): Signatures;
  /** Whether a store brings back a value that its place held before. */
  restores(store: number): boolean;

  /** Whether an event that is there to make stores durable had nothing to do. */
  isIdle(event: number): boolean;
  /**
   * What the trace alone shows to be wrong in an operation. `durableSince` is the time from which its return promises
   * every store to be durable, if it promises that.
   */
  ruleHits(operation: Span, durableSince: number | undefined, isExcused: (store: number) => boolean): RuleHit[];
  /** `label` names what a store writes. */
  describe(hit: RuleHit, operation: string, label: string | undefined): string;
  blame(namer: Namer): OrderBlame;
  /** What a trace file needs beside the events' columns to make this model again. */
  saved?(): SavedFiles;
}
