import { createHash, type Hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { basename, resolve } from 'node:path';
import { InputError } from '../../annotations/input-error.js';
import { EventKind, isStore, WORD_BYTES } from '../../tracer/events.js';
import { Persistency } from '../../tracer/pm/persistency.js';
import { readStoreLog } from '../../tracer/pm/store-log/read-log.js';
import { mergeRuns } from '../../tracer/pm/store-log/runs.js';
import { playLog, type StoreLog } from '../../tracer/pm/store-log/store-log.js';
import { Timeline } from '../../tracer/pm/timeline.js';
import type { Trace } from '../../tracer/trace.js';
import { encodingOf, reasonOf } from '../contract/text-file.js';
import { Scene } from '../plans/scene.js';
import {
  type Extent,
  extentsOf,
  type InitialPool,
  initialPoolOf,
  PAGE_BYTES,
  readExtents,
  sizeOfImage,
} from './initial-pool.js';
import type { LogRequest } from './request.js';

const CHUNK_BYTES = 2 ** 18;

/** A log that is ready to be crashed. */
export interface OpenLog {
  /** The file's name without its folder, which baselines know it by. */
  readonly name: string;
  readonly log: StoreLog;
  readonly pool: InitialPool;
  /** Its memory is valid only in `touched`. The rest of any image is the initial pool's. */
  readonly scene: Scene;
  /** The pages that the log stores to. */
  readonly touched: readonly Extent[];
  /** Of the log, and of what those pages held at first. */
  readonly digest: string;
}

async function* textOf(file: string, shownAs: string, hash: Hash, signal?: AbortSignal): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const bytes of createReadStream(file, { highWaterMark: CHUNK_BYTES, signal })) {
      hash.update(bytes);
      decoder ??= new TextDecoder(encodingOf(bytes));
      yield decoder.decode(bytes, { stream: true });
    }
  } catch (error) {
    if (signal?.aborted) throw new InputError(`interrupted while reading ${shownAs}`);
    throw new InputError(`cannot read ${shownAs}: ${reasonOf(error)}`);
  }
}

function touchedBy(trace: Trace): Extent[] {
  const pages = new Set<number>();
  for (let event = 0; event < trace.count; event++) {
    if (!isStore(trace.kind[event])) continue;
    for (let page = Math.floor(trace.address[event] / PAGE_BYTES); page * PAGE_BYTES < trace.end(event); page++) {
      pages.add(page);
    }
  }
  return extentsOf(pages);
}

/** Programs flush whole pools, and analysis visits every line of a flush. */
function trimFlushes(trace: Trace, end: number): void {
  for (let event = 0; event < trace.count; event++) {
    if (trace.kind[event] !== EventKind.Flush || trace.address[event] >= end) continue;
    trace.length[event] = Math.min(trace.length[event], end - trace.address[event]);
  }
}

/** The exhaustive strategies promise every image, and under eADR a run can only be cut short, at any of its stores. */
function mayMerge({ model, strategy }: LogRequest): boolean {
  return model !== 'eadr' && strategy !== 'exhaustive' && strategy !== 'mech-exhaustive';
}

export async function openLog(request: LogRequest, signal?: AbortSignal): Promise<OpenLog> {
  const { image, cwd = process.cwd() } = request;
  // Before the log, which may take a while.
  if (image !== undefined) sizeOfImage(image, cwd);
  const hash = createHash('sha256');
  const asLogged = await readStoreLog(textOf(resolve(cwd, request.log), request.log, hash, signal), request.log);
  const pool = initialPoolOf(asLogged, image, cwd);

  // Pages that are never written take no memory, and so do not slow the start of a checker's process.
  const touched = touchedBy(asLogged.trace);
  const memory = new Uint8Array(touched[touched.length - 1].end);
  readExtents(pool, touched, (chunk, offset) => memory.set(chunk, offset));
  for (const { start, end } of touched) hash.update(memory.subarray(start, end));
  // Merging renumbers the events, so it changes the digest, and a report's digest says which numbers it has.
  const digestOf = (): string => hash.copy().digest('hex').slice(0, 16);
  const log = mayMerge(request) && request.digest !== digestOf() ? mergeRuns(asLogged) : asLogged;
  if (log !== asLogged) hash.update('merged runs');
  const cells = new Int32Array(memory.buffer);
  playLog(log, cells);
  trimFlushes(log.trace, memory.length);

  const hardware = { eadr: request.model === 'eadr', atomicWriteBytes: WORD_BYTES };
  const scene = new Scene(
    new Persistency(log.trace, memory.length, hardware).analyse(),
    new Timeline(log.trace, cells),
  );
  return { name: basename(request.log), log, pool, scene, touched, digest: digestOf() };
}
