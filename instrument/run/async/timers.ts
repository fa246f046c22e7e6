import { promisify } from 'node:util';
import type { Scheduler } from './scheduler.js';
import type { Macrotask } from './task.js';

type Callback = (...args: unknown[]) => void;
type Options = { signal?: AbortSignal } | undefined;

/** Node takes a longer delay for 1 ms. */
const MAX_DELAY_MS = 2 ** 31 - 1;

function requireFunction(callback: unknown): void {
  if (typeof callback === 'function') return;
  const error = new TypeError('The "callback" argument must be of type function');
  throw Object.assign(error, { code: 'ERR_INVALID_ARG_TYPE' });
}

export function abortError({ reason }: AbortSignal): Error {
  return Object.assign(new Error('The operation was aborted', { cause: reason }), {
    name: 'AbortError',
    code: 'ABORT_ERR',
  });
}

/** The handles of each loop that have been turned into numbers. */
const numbered = new WeakMap<object, Handle[]>();

/** What setting a timer or an immediate returns. Without `ref` it still fires, as in a process that goes on. */
class Handle {
  readonly #scheduler: Scheduler;
  readonly #start: () => Macrotask;
  #task: Macrotask;
  #hasRef = true;

  constructor(scheduler: Scheduler, start: () => Macrotask) {
    this.#scheduler = scheduler;
    this.#start = start;
    this.#task = start();
  }

  ref(): this {
    this.#hasRef = true;
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  refresh(): this {
    if (this.#task.isCancelled) return this;
    this.close();
    this.#task = this.#start();
    return this;
  }

  close(): this {
    this.#scheduler.loop.cancel(this.#task);
    return this;
  }

  [Symbol.dispose](): void {
    this.close();
  }

  [Symbol.toPrimitive](): number {
    const handles = numbered.get(this.#scheduler.loop) ?? [];
    numbered.set(this.#scheduler.loop, handles);
    return handles.indexOf(this) + 1 || handles.push(this);
  }
}

export interface Timers {
  /** The globals, which are also `node:timers`. */
  readonly functions: Readonly<Record<string, unknown>>;
  /** `node:timers/promises`. */
  readonly promises: object;
  readonly queueMicrotask: typeof queueMicrotask;
  readonly nextTick: typeof process.nextTick;
}

export function createTimers(scheduler: Scheduler, Class: PromiseConstructor): Timers {
  const timer =
    (repeats: boolean) =>
    (callback: Callback, delay?: unknown, ...args: unknown[]): Handle => {
      requireFunction(callback);
      const delayMs = Number(delay) >= 1 && Number(delay) <= MAX_DELAY_MS ? Math.trunc(Number(delay)) : 1;
      const first = scheduler.macrotask(() => {
        if (repeats) handle.refresh();
        callback.apply(handle, args);
      });
      const handle: Handle = new Handle(scheduler, () => {
        const task = { ...first, dueMs: scheduler.loop.elapsedMs + delayMs };
        scheduler.loop.addTimer(task);
        return task;
      });
      return handle;
    };
  const setTimeout = timer(false);
  const setImmediate = (callback: Callback, ...args: unknown[]): Handle => {
    requireFunction(callback);
    return new Handle(scheduler, () => {
      const task = scheduler.macrotask(() => callback(...args));
      scheduler.loop.immediates.push(task);
      return task;
    });
  };
  const clear = (handle: unknown): void => {
    if (handle instanceof Handle) handle.close();
    else numbered.get(scheduler.loop)?.[Number(handle) - 1]?.close();
  };

  const promised = (start: (done: () => void) => Handle, value: unknown, options: Options): Promise<unknown> =>
    new Class((resolve, reject) => {
      const signal = options?.signal;
      if (signal?.aborted) throw abortError(signal);
      const abort = (): void => {
        handle.close();
        reject(abortError(signal as AbortSignal));
      };
      const handle = start(() => {
        signal?.removeEventListener('abort', abort);
        resolve(value);
      });
      signal?.addEventListener('abort', abort, { once: true });
    });
  const sleep = (delay?: number, value?: unknown, options?: Options): Promise<unknown> =>
    promised((done) => setTimeout(done, delay), value, options);
  const pause = (value?: unknown, options?: Options): Promise<unknown> => promised(setImmediate, value, options);
  const every = (delay?: number, value?: unknown, options?: Options): AsyncIterableIterator<unknown> => ({
    next: () => sleep(delay, { done: false, value }, options) as Promise<IteratorResult<unknown>>,
    return: () => Class.resolve({ done: true, value: undefined }),
    [Symbol.asyncIterator]() {
      return this;
    },
  });

  return {
    functions: {
      setTimeout: Object.assign(setTimeout, { [promisify.custom]: sleep }),
      setImmediate: Object.assign(setImmediate, { [promisify.custom]: pause }),
      setInterval: timer(true),
      clearTimeout: clear,
      clearInterval: clear,
      clearImmediate: clear,
    },
    promises: {
      setTimeout: sleep,
      setImmediate: pause,
      setInterval: every,
      scheduler: { wait: (delay: number, options: Options) => sleep(delay, undefined, options), yield: () => pause() },
    },
    queueMicrotask(callback) {
      requireFunction(callback);
      scheduler.loop.microtasks.push(scheduler.task(callback));
    },
    nextTick(callback, ...args) {
      requireFunction(callback);
      scheduler.loop.ticks.push(scheduler.task(() => callback(...args)));
    },
  };
}
