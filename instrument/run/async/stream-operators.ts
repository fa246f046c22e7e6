// The methods of `Readable` that make one stream of another, such as `map`. They take one chunk at a time, whatever `concurrency` says.

import type { Chunks, Visit } from './stream-consumers.js';
import { toArray } from './stream-consumers.js';
import type { Later } from './sync-twins.js';

type Operator = (later: Later, source: Chunks, argument: never) => Chunks;

/** `expand` gives the chunks that each of the source's first `limit` stands for. */
function derived(
  later: Later,
  source: Chunks,
  expand: (chunk: unknown, index: number) => unknown[] | PromiseLike<unknown[]>,
  limit = Number.POSITIVE_INFINITY,
): Chunks {
  const iterator = source[Symbol.asyncIterator]();
  let ready: unknown[] = [];
  let index = 0;
  const end = (): Promise<IteratorResult<unknown>> =>
    later.Promise.resolve(iterator.return?.()).then(() => ({ done: true, value: undefined }));
  const next = (): Promise<IteratorResult<unknown>> => {
    if (ready.length > 0) return later.Promise.resolve({ done: false, value: ready.shift() });
    if (index >= limit) return end();
    return iterator.next().then((step) => {
      if (step.done) return step;
      return later.Promise.resolve(expand(step.value, index++)).then((chunks) => {
        ready = chunks;
        return next();
      });
    });
  };
  return { [Symbol.asyncIterator]: () => ({ next, return: end }) };
}

function flattened(later: Later, chunks: Chunks | Iterable<unknown>): unknown[] | Promise<unknown[]> {
  return Symbol.asyncIterator in Object(chunks) ? toArray(later, chunks as Chunks) : [...(chunks as Iterable<unknown>)];
}

export const STREAM_OPERATORS: Readonly<Record<string, Operator>> = {
  map: (later, source, change: Visit) =>
    derived(later, source, (chunk) => later.Promise.resolve(change(chunk)).then((changed) => [changed])),
  filter: (later, source, test: Visit) =>
    derived(later, source, (chunk) => later.Promise.resolve(test(chunk)).then((holds) => (holds ? [chunk] : []))),
  flatMap: (later, source, change: Visit) =>
    derived(later, source, (chunk) =>
      later.Promise.resolve(change(chunk)).then((chunks) => flattened(later, chunks as Chunks)),
    ),
  drop: (later, source, count: number) => derived(later, source, (chunk, index) => (index < count ? [] : [chunk])),
  take: (later, source, count: number) => derived(later, source, (chunk) => [chunk], count),
};
