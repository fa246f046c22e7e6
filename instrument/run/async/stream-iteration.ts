// Where Node's streams meet promises. Node would use its own, which the virtual loop cannot run.
import type EventEmitter from 'node:events';
import readline from 'node:readline';
import stream, { Readable } from 'node:stream';
import consumers from 'node:stream/consumers';
import type { Native } from '../native-writers.js';
import { watchedScheduler } from './native-work.js';
import type { Scheduler } from './scheduler.js';
import { STREAM_CONSUMERS, STREAM_METHODS } from './stream-consumers.js';
import { STREAM_OPERATORS } from './stream-operators.js';
import type { Later } from './sync-twins.js';

type Source = Iterable<unknown> | AsyncIterable<unknown>;
type Step = IteratorResult<unknown>;

const DONE: Step = { done: true, value: undefined };
const users = new WeakMap<Scheduler, Later>();

/** `poll` gives the next step if there is one yet, and is asked again at each `wake`. */
function polled(
  later: Later,
  poll: () => Step | undefined,
  stop: () => void,
): { iterator: AsyncIterableIterator<unknown>; wake(): void } {
  const waiting: { resolve(step: Step): void; reject(error: unknown): void }[] = [];
  const wake = (): void => {
    while (waiting.length > 0) {
      try {
        const step = poll();
        if (!step) return;
        waiting.shift()?.resolve(step);
      } catch (error) {
        waiting.shift()?.reject(error);
      }
    }
  };
  const iterator: AsyncIterableIterator<unknown> = {
    next: () =>
      new later.Promise((resolve, reject) => {
        waiting.push({ resolve, reject });
        wake();
      }),
    return() {
      stop();
      return later.Promise.resolve(DONE);
    },
    [Symbol.asyncIterator]: () => iterator,
  };
  return { iterator, wake };
}

function iterateStream(later: Later, source: Readable): AsyncIterableIterator<unknown> {
  let end: { error: unknown } | undefined;
  const poll = (): Step | undefined => {
    const value: unknown = source.destroyed ? null : source.read();
    if (value !== null) return { done: false, value };
    if (end?.error) throw end.error;
    return end && DONE;
  };
  const { iterator, wake } = polled(later, poll, () => source.destroy());
  source.on('readable', wake);
  stream.finished(source, { writable: false }, (error) => {
    end = { error };
    wake();
  });
  return iterator;
}

function iterateLines(later: Later, lines: EventEmitter): AsyncIterableIterator<unknown> {
  const steps: (() => Step)[] = [];
  let isClosed = false;
  const poll = (): Step | undefined => steps.shift()?.() ?? (isClosed ? DONE : undefined);
  const { iterator, wake } = polled(later, poll, () => {});
  const add = (step: () => Step): void => {
    steps.push(step);
    wake();
  };
  lines.on('line', (value) => add(() => ({ done: false, value })));
  lines.on('error', (error) =>
    add(() => {
      throw error;
    }),
  );
  lines.on('close', () => {
    isClosed = true;
    wake();
  });
  return iterator;
}

function readableFrom(later: Later, given: Source, options?: stream.ReadableOptions): Readable {
  const source = typeof given === 'string' || given instanceof Buffer ? [given] : given;
  const iterator = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  const next = (): Promise<Step> =>
    new later.Promise<Step>((resolve) => resolve(iterator.next())).then(({ done, value }) =>
      later.Promise.resolve(value).then((settled) => ({ done, value: settled }) as Step),
    );
  return new Readable({
    objectMode: true,
    highWaterMark: 1,
    ...options,
    read() {
      next().then(
        ({ done, value }) => this.push(done ? null : value),
        (error) => this.destroy(error),
      );
    },
    destroy(error, done) {
      new later.Promise((resolve) => resolve(iterator.return?.())).then(() => done(error), done);
    },
  });
}

/** Every stream inherits these, so they are replaced for all, and left to Node unless a target is running. */
function divert(
  owner: object,
  key: string | symbol,
  own: (later: Later, self: never, ...args: never[]) => unknown,
): void {
  const original: Native = Reflect.get(owner, key);
  Reflect.set(owner, key, function (this: unknown, ...args: unknown[]) {
    const scheduler = watchedScheduler();
    const later = scheduler && users.get(scheduler);
    return later ? own(later, this as never, ...(args as never[])) : original.apply(this, args);
  });
}

let isDiverted = false;

/** Lets a target use `for await` on streams and lines, `Readable.from`, and the calls that derive or read a whole stream. */
export function lendStreamIteration(later: Later): void {
  users.set(later.scheduler, later);
  if (isDiverted) return;
  isDiverted = true;
  divert(Readable.prototype, Symbol.asyncIterator, iterateStream);
  divert(Object.getPrototypeOf(readline.Interface.prototype), Symbol.asyncIterator, iterateLines);
  for (const [name, method] of Object.entries(STREAM_METHODS)) divert(Readable.prototype, name, method);
  for (const [name, operator] of Object.entries(STREAM_OPERATORS))
    divert(Readable.prototype, name, (own, source, argument) => readableFrom(own, operator(own, source, argument)));
  for (const [name, consume] of Object.entries(STREAM_CONSUMERS))
    divert(consumers, name, (own, _module, source: Readable) => consume(own, source));
  divert(Readable, 'from', (own, _class, source: Source, options: stream.ReadableOptions) =>
    readableFrom(own, source, options),
  );
}

function isStream(stage: unknown): boolean {
  return typeof (stage as EventEmitter | undefined)?.on === 'function';
}

function isOptions(value: unknown): boolean {
  return Object.getPrototypeOf(value ?? 0) === Object.prototype && !(Symbol.asyncIterator in (value as object));
}

/** `pipeline`, whose stages may also be iterables and functions of what comes before them. */
export function createPipeline(later: Later): Native {
  const pipeline = stream.pipeline as Native;
  return (...args) => {
    const callback = args.pop() as Native;
    const { signal, end } = (isOptions(args.at(-1)) ? args.pop() : {}) as { signal?: AbortSignal; end?: boolean };
    const stages = args.length === 1 && Array.isArray(args[0]) ? args[0] : args;
    let streams: unknown[] = [];
    const upstream = (): unknown => (streams.length > 1 ? pipeline(streams, () => {}) : streams[0]);
    for (const stage of stages) {
      const made = typeof stage === 'function' ? stage(...(streams.length > 0 ? [upstream()] : []), { signal }) : stage;
      if (typeof stage === 'function') streams = [];
      if (typeof made?.then === 'function') return made.then((value: unknown) => callback(undefined, value), callback);
      streams.push(isStream(made) ? made : readableFrom(later, made));
    }
    if (signal) stream.addAbortSignal(signal, streams[0] as Readable);
    if (end !== false) return pipeline(streams, callback);
    const last = streams.pop() as stream.Writable;
    const source = upstream() as Readable;
    stream.finished(source, { writable: false }, callback);
    return source.pipe(last, { end }).once('error', callback);
  };
}
