import asyncHooks from 'node:async_hooks';
import EventEmitter from 'node:events';
import stream from 'node:stream';
import util from 'node:util';
import zlib from 'node:zlib';
import type { Native } from '../native-writers.js';
import { overlay } from '../overlay.js';
import type { Scheduler } from './scheduler.js';
import { createPipeline, lendStreamIteration } from './stream-iteration.js';
import { callbackForms, type Later } from './sync-twins.js';
import { abortError } from './timers.js';
import { createZlibStreams } from './zlib-streams.js';

function createPromisify(later: Later): ((original: Native) => Native) & { custom: symbol } {
  const { custom } = util.promisify;
  const promisify = (original: Native): Native =>
    Reflect.get(original, custom) ??
    function (this: unknown, ...args) {
      return new later.Promise((resolve, reject) => {
        original.call(this, ...args, (error: unknown, value: unknown) => (error ? reject(error) : resolve(value)));
      });
    };
  return Object.assign(promisify, { custom });
}

function once(later: Later, source: EventEmitter | EventTarget, name: string, signal?: AbortSignal): Promise<unknown> {
  return new later.Promise((resolve, reject) => {
    if (signal?.aborted) throw abortError(signal);
    const removals: (() => void)[] = [];
    const listen = (target: EventEmitter | EventTarget, event: string, settle: (args: unknown[]) => void): void => {
      const listener = (...args: unknown[]): void => {
        for (const remove of removals) remove();
        settle(args);
      };
      if ('on' in target) target.on(event, listener);
      else target.addEventListener(event, listener);
      removals.push(() =>
        'on' in target ? target.removeListener(event, listener) : target.removeEventListener(event, listener),
      );
    };
    listen(source, name, resolve);
    if ('on' in source && name !== 'error') listen(source, 'error', ([error]) => reject(error));
    if (signal) listen(signal, 'abort', () => reject(abortError(signal)));
  });
}

function createLocalStorage(scheduler: Scheduler): unknown {
  return class AsyncLocalStorage {
    getStore(): unknown {
      return scheduler.stores?.get(this);
    }

    enterWith(store: unknown): void {
      scheduler.stores = new Map(scheduler.stores).set(this, store);
    }

    disable(): void {
      this.enterWith(undefined);
    }

    exit(callback: Native, ...args: unknown[]): unknown {
      return this.run(undefined, callback, ...args);
    }

    run(store: unknown, callback: Native, ...args: unknown[]): unknown {
      const outer = scheduler.stores;
      this.enterWith(store);
      try {
        return callback(...args);
      } finally {
        scheduler.stores = outer;
      }
    }
  };
}

/** The modules of Node's that would make its own promises or wait in real time, on the virtual loop instead. */
export function createWaitingModules(later: Later): [name: string, module: object][] {
  const promisify = createPromisify(later);
  const waitOnce = (source: EventEmitter, name: string, options?: { signal?: AbortSignal }): Promise<unknown> =>
    once(later, source, name, options?.signal);
  // This module is a class, which an overlay cannot stand for.
  const events = new Proxy(EventEmitter, { get: (...args) => (args[1] === 'once' ? waitOnce : Reflect.get(...args)) });
  const pipeline = createPipeline(later);
  const finished: Native = (...args) => (stream.finished as Native)(...args);
  const streamPromises = {
    finished: promisify(finished),
    pipeline: promisify(pipeline),
  };
  const ownStreams: Record<string | symbol, unknown> = {
    __proto__: null,
    promises: overlay(stream.promises, streamPromises),
    pipeline: Object.assign(pipeline, { [promisify.custom]: streamPromises.pipeline }),
    finished: Object.assign(finished, { [promisify.custom]: streamPromises.finished }),
  };
  lendStreamIteration(later);
  return [
    ['util', overlay(util, { promisify })],
    ['events', events],
    ['stream', new Proxy(stream, { get: (...args) => ownStreams[args[1]] ?? Reflect.get(...args) })],
    ['stream/promises', ownStreams.promises as object],
    ['zlib', overlay(zlib, { ...callbackForms(later, zlib), ...createZlibStreams(later) })],
    ['async_hooks', overlay(asyncHooks, { AsyncLocalStorage: createLocalStorage(later.scheduler) })],
  ];
}
