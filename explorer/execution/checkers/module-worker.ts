// The thread in which a JavaScript checker runs, so that one which hangs or exits can be replaced.
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { loadPool } from '../../../tracer/initial-pool.js';
import { OpenRegions } from '../../plans/regions.js';
import type { Batch, ModuleReply, ModuleWorkerData } from './module-messages.js';
import { checkerFailure, type Verdict } from './runner.js';

interface Context {
  readonly markers: readonly string[];
  readonly regions: readonly string[];
}

type Check = (image: Buffer, context: Context) => unknown;

const port = parentPort as MessagePort;
const { file, pool, pieceBytes, markers, ended } = workerData as ModuleWorkerData;
const reply = (message: ModuleReply): void => port.postMessage(message);
const textOf = (thrown: unknown): string => (thrown instanceof Error ? String(thrown) : inspect(thrown));

/** The markers so far. Most checkers never look, so they are worked out only on demand. */
class MarkerContext {
  count = 0;
  private passed = 0;
  private open = new OpenRegions();

  readonly view: Context = Object.defineProperties({} as Context, {
    markers: { enumerable: true, get: () => markers.slice(0, this.count) },
    regions: { enumerable: true, get: () => this.regions() },
  });

  private regions(): string[] {
    if (this.passed > this.count) {
      this.passed = 0;
      this.open = new OpenRegions();
    }
    while (this.passed < this.count) this.open.pass(markers[this.passed++]);
    return [...this.open.names];
  }
}

async function verdictOf(check: Check, image: Buffer, context: Context): Promise<Verdict> {
  let result: unknown;
  try {
    result = await check(image, context);
  } catch (thrown) {
    return checkerFailure('rejects', 'throws', textOf(thrown));
  }
  if (result === true || result === undefined) return undefined;
  if (result === false || typeof result === 'string')
    return checkerFailure('rejects', 'rejects the image', result || '');
  // A number could be an exit code or a truth value, and the two mean opposite things.
  throw new Error(
    `it returned ${inspect(result)}; return true for a consistent image, and false or a reason otherwise`,
  );
}

async function serve(): Promise<void> {
  const exported = await import(pathToFileURL(file).href);
  const check: Check = exported.default;
  if (typeof check !== 'function') {
    throw new Error(`its default export is no function; to run the file as a program, give --checker "node FILE"`);
  }
  const readOnly = exported.readOnly === true;
  const truth = loadPool(pool);
  const image = loadPool(pool);
  const context = new MarkerContext();

  const run = async ({ markerCounts, ends, offsets, bytes }: Batch): Promise<void> => {
    for (let index = 0, next = 0; index < ends.length; index++) {
      for (; next < ends[index]; next++) {
        const offset = offsets[next];
        const piece = bytes.subarray(next * pieceBytes, next * pieceBytes + Math.min(pieceBytes, pool.bytes - offset));
        truth.set(piece, offset);
        if (readOnly) image.set(piece, offset);
      }
      if (!readOnly) image.set(truth);
      context.count = markerCounts[index];
      const failure = await verdictOf(check, image, context.view);
      if (failure) reply({ kind: 'failure', index, failure });
      Atomics.add(ended, 0, 1);
    }
    if (readOnly && !image.equals(truth)) throw new Error('it exports readOnly, but it wrote to its image');
    reply({ kind: 'ready' });
  };
  port.on('message', (batch: Batch) => run(batch).catch(giveUp));
  reply({ kind: 'ready' });
}

function giveUp(error: unknown): void {
  reply({ kind: 'unusable', reason: error instanceof Error ? error.message : inspect(error) });
}

serve().catch(giveUp);
