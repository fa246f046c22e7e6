import type { InitialPool } from '../../../tracer/initial-pool.js';
import type { Failure } from '../failure.js';

export interface ModuleWorkerData {
  readonly file: string;
  readonly pool: InitialPool;
  readonly pieceBytes: number;
  readonly markers: readonly string[];
  /** Shared. Its one element counts the calls of the checker that have ended. */
  readonly ended: Int32Array;
}

/** States, each as the pieces in which its image differs from the one before. */
export interface Batch {
  readonly markerCounts: readonly number[];
  /** For each state, where its part of `offsets` ends. */
  readonly ends: readonly number[];
  readonly offsets: readonly number[];
  /** The contents of those pieces. */
  readonly bytes: Uint8Array;
}

/** A failure is sent at once, so that it is not lost if a later state of its batch ends the thread. */
export type ModuleReply =
  | { readonly kind: 'ready' }
  | { readonly kind: 'failure'; readonly index: number; readonly failure: Failure }
  | { readonly kind: 'unusable'; readonly reason: string };
