// Node's own classes, which can be given the calls to use.
import fs from 'node:fs';
import type { CallPaths } from '../../../tracer/call-paths.js';
import type { Functions } from '../async/sync-twins.js';
import type { Native } from '../native-writers.js';
import { type Options, toOptions } from './arguments.js';

export interface Streams {
  readonly ReadStream: Native;
  readonly WriteStream: Native;
}

interface Handle {
  readonly fd: number;
  close(): Promise<void>;
}

function optionsFor(given: unknown, calls: Functions): Options {
  const options = toOptions(given);
  if (typeof options.fd !== 'object' || options.fd === null) return { ...options, fs: options.fs ?? calls };
  const handle = options.fd as Handle;
  const close = (_fd: number, done: (error?: unknown) => void): unknown => handle.close().then(() => done(), done);
  return { ...options, fd: handle.fd, fs: { ...calls, close } };
}

/** Packages call these with `new`, without, and on an object of their own. */
function subclass(Base: unknown, calls: Functions): Native {
  function Stream(this: unknown, file: unknown, options: unknown): unknown {
    const stream = this instanceof Stream ? this : Object.create(Stream.prototype);
    (Base as Native).call(stream, file, optionsFor(options, calls));
    return stream;
  }
  Object.setPrototypeOf(Stream.prototype, (Base as Native).prototype);
  return Object.defineProperty(Stream, 'name', { value: (Base as Native).name });
}

/** A chunk that has waited in the stream is written in the name of the call that gave it, not of the write before. */
function keepWriters(prototype: Functions, paths: CallPaths): void {
  const base = fs.WriteStream.prototype as unknown as Functions;
  const writers = new WeakMap<object, number>();
  for (const name of ['write', 'end']) {
    prototype[name] = function (this: unknown, ...args) {
      const hasChunk = args[0] !== undefined && args[0] !== null && typeof args[0] !== 'function';
      if (hasChunk) writers.set(this as object, paths.current);
      return base[name].apply(this, args);
    };
  }
  for (const name of ['_write', '_writev']) {
    prototype[name] = function (this: unknown, ...args) {
      const outer = paths.current;
      paths.current = writers.get(this as object) ?? outer;
      base[name].apply(this, args);
      paths.current = outer;
    };
  }
}

/** `calls` are the forms that take a callback. */
export function createStreams(calls: Functions, paths: CallPaths): Streams {
  const streams = { ReadStream: subclass(fs.ReadStream, calls), WriteStream: subclass(fs.WriteStream, calls) };
  keepWriters(streams.WriteStream.prototype, paths);
  return streams;
}
