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

export interface WorkerJob {
  readonly kind: JobKind;
  readonly input: Jobs[JobKind]['input'];
}

/** An InputError travels as data, since a thrown one loses its name on the way. */
export type WorkerReply = { readonly output: unknown } | { readonly inputError: string };

let loaded: LoadedTarget | undefined;

function load(): LoadedTarget {
  const { setup, started, heartbeats } = workerData as WorkerData;
  const offset = (Atomics.add(started, 0, 1) * HEARTBEAT_BYTES) % heartbeats.byteLength;
  return new LoadedTarget(setup, { heartbeat: new Heartbeat(heartbeats, offset) });
}

export default function work({ kind, input }: WorkerJob): WorkerReply {
  try {
    loaded ??= load();
    return { output: runJob(loaded, kind, input) };
  } catch (error) {
    // The device may be in any state now.
    loaded = undefined;
    if (isInputError(error)) return { inputError: error.message };
    throw error;
  }
}
