import { createHash, type Hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { basename, resolve } from 'node:path';
import { InputError } from '../../../annotations/input-error.js';
import { EventKind, isStore } from '../../events.js';
import { type Extent, extentsOf, type InitialPool, PAGE_BYTES, readExtents, sizeOfImage } from '../../initial-pool.js';
import type { LogRequest, PoolLog } from '../../log.js';
import { encodingOf, reasonOf } from '../../reading.js';
import type { Trace } from '../../trace.js';
import { WORD_BYTES } from '../persistency.js';
import { playedLog } from './played-log.js';
import { readStoreLog } from './read-log.js';
import { mergeRuns } from './runs.js';
import { playLog, type StoreLog } from './store-log.js';

const CHUNK_BYTES = 2 ** 18;

function initialPoolOf({ poolFile, poolBytes }: StoreLog, image: string | undefined, cwd: string): InitialPool {
  if (image === undefined) return { bytes: poolBytes };
  const bytes = sizeOfImage(image, cwd);
  if (bytes >= poolBytes) return { bytes, file: resolve(cwd, image) };
  throw new InputError(
    `the image ${image} is too small: it has ${bytes} bytes, and the log maps ${poolBytes} of ${poolFile}`,
  );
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

/** Under eADR a run can only be cut short, at any of its stores. */
function mayMerge({ model, isExact }: LogRequest): boolean {
  return model !== 'eadr' && !isExact;
}

export async function openStoreLog(request: LogRequest, signal?: AbortSignal): Promise<PoolLog> {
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
  return playedLog({ ...log, name: basename(request.log), digest: digestOf(), pool, touched }, cells, hardware);
}
