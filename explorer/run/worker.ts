import { deserialize } from 'node:v8';
import { workerData } from 'piscina';
import { isInputError } from '../../annotations/input-error.js';
import { HEARTBEAT_BYTES, Heartbeat } from '../execution/heartbeat.js';
import { LoadedTarget } from '../execution/loaded-target.js';
import type { Setup } from '../execution/setup.js';
import type { JobKind, Jobs } from './jobs/job.js';
import { runJob } from './jobs/run-job.js';

export interface WorkerData {
  readonly setup: Setup;
  /** Counts the threads that have started, so that each takes a heartbeat of its own. */
  readonly started: Int32Array;
  readonly heartbeats: SharedArrayBuffer;
}

/** A serialised `Setup` that takes the place of the first. */
export interface SetupChange {
  readonly number: number;
  readonly bytes: Uint8Array;
}

export interface WorkerJob {
  readonly change?: SetupChange;
  readonly kind: JobKind;
  readonly input: Jobs[JobKind]['input'];
}

/** An InputError travels as data, since a thrown one loses its name on the way. */
export type WorkerReply = { readonly output: unknown } | { readonly inputError: string };

let loaded: LoadedTarget | undefined;

let loadedChange: number | undefined;
let offset: number | undefined;

function load(change: SetupChange | undefined): LoadedTarget {
  const { setup, started, heartbeats } = workerData as WorkerData;
  offset ??= (Atomics.add(started, 0, 1) * HEARTBEAT_BYTES) % heartbeats.byteLength;
  loadedChange = change?.number;
  return new LoadedTarget(change ? deserialize(change.bytes) : setup, { heartbeat: new Heartbeat(heartbeats, offset) });
}

export default function work({ kind, input, change }: WorkerJob): WorkerReply {
  try {
    if (change?.number !== loadedChange) loaded = undefined;
    loaded ??= load(change);
    return { output: runJob(loaded, kind, input) };
  } catch (error) {
    // The device may be in any state now.
    loaded = undefined;
    if (isInputError(error)) return { inputError: error.message };
    throw error;
  }
}
