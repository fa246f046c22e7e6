// The build bundles this file with all that it imports, as each worker would otherwise load some 400 modules before its first job.
import { deserialize } from 'node:v8';
import { workerData } from 'piscina';
import { isInputError } from '../../annotations/input-error.js';
import { HEARTBEAT_BYTES, Heartbeat } from '../execution/heartbeat.js';
import { LoadedTarget } from '../execution/loaded-target.js';
import type { JobKind, Jobs } from './jobs/job.js';
import { runJob } from './jobs/run-job.js';

export interface WorkerData {
  /** Counts the threads that have started, so that each takes a heartbeat of its own. */
  readonly started: Int32Array;
  readonly heartbeats: SharedArrayBuffer;
}

/** A serialised `Setup`, and its number among those that the pool has had. */
export interface SharedSetup {
  readonly number: number;
  readonly bytes: Uint8Array;
}

export interface WorkerJob {
  readonly setup: SharedSetup;
  readonly kind: JobKind;
  readonly input: Jobs[JobKind]['input'];
}

/** An InputError travels as data, since a thrown one loses its name on the way. */
export type WorkerReply = { readonly output: unknown } | { readonly inputError: string };

let loaded: LoadedTarget | undefined;
let loadedNumber: number | undefined;
let offset: number | undefined;

function load({ number, bytes }: SharedSetup): LoadedTarget {
  const { started, heartbeats } = workerData as WorkerData;
  offset ??= (Atomics.add(started, 0, 1) * HEARTBEAT_BYTES) % heartbeats.byteLength;
  loadedNumber = number;
  return new LoadedTarget(deserialize(bytes), { heartbeat: new Heartbeat(heartbeats, offset) });
}

export default function work({ kind, input, setup }: WorkerJob): WorkerReply {
  try {
    if (setup.number !== loadedNumber) loaded = undefined;
    loaded ??= load(setup);
    return { output: runJob(loaded, kind, input) };
  } catch (error) {
    // The device may be in any state now.
    loaded = undefined;
    if (isInputError(error)) return { inputError: error.message };
    throw error;
  }
}
