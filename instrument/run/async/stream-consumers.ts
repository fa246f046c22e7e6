// The calls that read a whole stream and give a promise, made of the virtual loop's promises.
import type { Later } from './sync-twins.js';

export type Chunks = AsyncIterable<unknown>;
export type Visit = (chunk: unknown) => unknown;
type Consumer = (later: Later, source: Chunks, ...args: never[]) => Promise<unknown>;

/** Visits one chunk at a time until the result of a visit `stops`, and gives that chunk. */
function until(later: Later, source: Chunks, visit: Visit, stops: Visit): Promise<{ chunk: unknown } | undefined> {
  const iterator = source[Symbol.asyncIterator]();
  return new later.Promise((resolve, reject) => {
    const fail = (error: unknown): void => {
      iterator.return?.();
      reject(error);
    };
    const onStep = ({ done, value }: IteratorResult<unknown>): unknown => {
      if (done) return resolve(undefined);
      return later.Promise.resolve(visit(value)).then((result) => {
        if (!stops(result)) return next();
        iterator.return?.();
        resolve({ chunk: value });
      });
    };
    const next = (): void => void iterator.next().then(onStep).then(undefined, fail);
    next();
  });
}

function forEach(later: Later, source: Chunks, visit: Visit): Promise<undefined> {
  return until(later, source, visit, () => false).then(() => undefined);
}

export function toArray(later: Later, source: Chunks): Promise<unknown[]> {
  const chunks: unknown[] = [];
  return forEach(later, source, (chunk) => chunks.push(chunk)).then(() => chunks);
}

function reduce(later: Later, source: Chunks, step: (sum: unknown, chunk: unknown) => unknown, ...sums: unknown[]) {
  const add = (chunk: unknown): Promise<unknown> =>
    later.Promise.resolve(sums.length > 0 ? step(sums[0], chunk) : chunk).then((sum) => sums.splice(0, 1, sum));
  return forEach(later, source, add).then(() => {
    if (sums.length === 0) throw new TypeError('Reduce of an empty stream requires an initial value');
    return sums[0];
  });
}

function buffer(later: Later, source: Chunks): Promise<Buffer> {
  return toArray(later, source).then((chunks) => Buffer.concat(chunks.map((chunk) => Buffer.from(chunk as string))));
}

function text(later: Later, source: Chunks): Promise<string> {
  return buffer(later, source).then((bytes) => new TextDecoder().decode(bytes));
}

/** Methods of `Readable`. */
export const STREAM_METHODS: Readonly<Record<string, Consumer>> = {
  toArray,
  forEach,
  reduce,
  find: (later, source, test: Visit) => until(later, source, test, Boolean).then((found) => found?.chunk),
  some: (later, source, test: Visit) => until(later, source, test, Boolean).then(Boolean),
  every: (later, source, test: Visit) => until(later, source, test, (holds) => !holds).then((found) => !found),
};

/** Functions of `node:stream/consumers`. */
export const STREAM_CONSUMERS: Readonly<Record<string, Consumer>> = {
  buffer,
  text,
  json: (later, source) => text(later, source).then((whole) => JSON.parse(whole)),
  arrayBuffer: (later, source) => buffer(later, source).then((bytes) => new Uint8Array(bytes).buffer),
};
