// biome-ignore-all lint/complexity/noThisInStatic: a subclass's static methods make instances of the subclass
import { types } from 'node:util';
import type { EventLoop } from './event-loop.js';
import { refuseNativeWork } from './native-work.js';
import { addCombinators } from './promise-combinators.js';
import type { Scheduler } from './scheduler.js';
import { NO_SITE, type PromiseRecord, type Task } from './task.js';

type Settle = (value: unknown) => void;
type Executor = (resolve: Settle, reject: Settle) => void;

export interface Promises {
  readonly Promise: PromiseConstructor;
  /** Makes a promise of any value, as `await` does. */
  recordOf(value: unknown): PromiseRecord;
  /** Instrumented code passes what it awaits through this. */
  awaitAt<T>(site: number, value: T): T;
}

function noteWait(waiter: PromiseRecord, awaited: PromiseRecord): void {
  if (waiter.waitsOn.at(-1)?.state !== 'pending') waiter.waitsOn.pop();
  waiter.waitsOn.push(awaited);
}

/** The language's promises, step for step, but on a loop that the engine can run from synchronous code. */
export function createPromises(scheduler: Scheduler): Promises {
  const { host } = scheduler;
  let recordOf: Promises['recordOf'];

  // Its fields are private, so a module that holds one counts as changed, and is loaded again for each mount.
  class Virtual {
    readonly #record: PromiseRecord;
    readonly #loop: EventLoop = scheduler.loop;
    #reactions: Task[] = [];

    static {
      recordOf = (value) => Virtual.resolve(value).#record;
    }

    constructor(executor: Executor) {
      if (typeof executor !== 'function') throw new TypeError(`Promise resolver ${executor} is not a function`);
      const path = host.paths.current;
      this.#record = { state: 'pending', value: undefined, isHandled: false, path, awaitSite: NO_SITE, waitsOn: [] };
      if (executor === Virtual.#inert) return;
      const { owner } = scheduler;
      scheduler.owner = this.#record;
      this.#execute(executor);
      scheduler.owner = owner;
      host.paths.current = path;
      if (this.#record.state === 'pending') this.#loop.unsettled.add(this.#record);
    }

    static #inert(): void {}

    /** A pending promise of a class, which may be a subclass with an executor of its own. */
    static #make(Class: unknown): Virtual {
      return new (Class as typeof Virtual)(Virtual.#inert);
    }

    static get [Symbol.species](): unknown {
      return this;
    }

    static resolve(value?: unknown): Virtual {
      if (Object(value) === value && #record in (value as object) && (value as Virtual).constructor === this) {
        return value as Virtual;
      }
      const promise = Virtual.#make(this);
      promise.#resolve(value);
      return promise;
    }

    static reject(reason?: unknown): Virtual {
      const promise = Virtual.#make(this);
      promise.#settle('rejected', reason);
      return promise;
    }

    get [Symbol.toStringTag](): string {
      return 'Promise';
    }

    // biome-ignore lint/suspicious/noThenProperty: it is a promise
    then(onFulfilled?: unknown, onRejected?: unknown): Virtual {
      const record = this.#record;
      const derived = Virtual.#make(Reflect.get(this.constructor, Symbol.species) ?? Virtual);
      derived.#record.waitsOn.push(record);
      if (scheduler.owner) noteWait(scheduler.owner, record);
      record.isHandled = true;
      const reaction = scheduler.task(() => {
        const handler = record.state === 'fulfilled' ? onFulfilled : onRejected;
        try {
          if (typeof handler === 'function') derived.#resolve(handler(record.value));
          else if (record.state === 'fulfilled') derived.#resolve(record.value);
          else derived.#settle('rejected', record.value);
        } catch (error) {
          derived.#settle('rejected', error);
        }
      }, record);
      if (record.state === 'pending') this.#reactions.push(reaction);
      else scheduler.loop.microtasks.push(reaction);
      return derived;
    }

    catch(onRejected?: unknown): Virtual {
      return this.then(undefined, onRejected);
    }

    finally(action?: unknown): Virtual {
      if (typeof action !== 'function') return this.then(action, action);
      return this.then(
        (value: unknown) => Virtual.resolve(action()).then(() => value),
        (reason: unknown) =>
          Virtual.resolve(action()).then(() => {
            throw reason;
          }),
      );
    }

    #execute(executor: Executor): void {
      let isResolved = false;
      const reject: Settle = (reason) => {
        if (isResolved) return;
        isResolved = true;
        this.#settle('rejected', reason);
      };
      const resolve: Settle = (value) => {
        if (isResolved) return;
        isResolved = true;
        this.#resolve(value);
      };
      try {
        executor(resolve, reject);
      } catch (error) {
        reject(error);
      }
    }

    #resolve(value: unknown): void {
      let then: unknown;
      try {
        if (value === this) throw new TypeError('Chaining cycle detected for promise');
        then = Object(value) === value ? (value as Virtual).then : undefined;
      } catch (error) {
        this.#settle('rejected', error);
        return;
      }
      if (typeof then !== 'function') this.#settle('fulfilled', value);
      else if (types.isPromise(value)) refuseNativeWork(scheduler, value);
      else {
        this.#record.awaitSite = NO_SITE;
        this.#record.waitsOn = [];
        const follow = scheduler.task(() => this.#execute((resolve, reject) => then.call(value, resolve, reject)));
        this.#loop.microtasks.push({ ...follow, owner: this.#record });
      }
    }

    #settle(state: 'fulfilled' | 'rejected', value: unknown): void {
      const record = this.#record;
      if (state === 'rejected') {
        if (!record.isHandled) this.#loop.rejections.push(record);
        if (record.awaitSite !== NO_SITE && value instanceof Error && record.waitsOn.at(-1)?.value === value) {
          scheduler.awaitsOf.set(value, [...(scheduler.awaitsOf.get(value) ?? []), record.awaitSite]);
        }
      }
      record.state = state;
      record.value = value;
      record.waitsOn = [];
      this.#loop.unsettled.delete(record);
      // On the loop of the mount that made it, which is never run again once that mount is gone.
      for (const reaction of this.#reactions) this.#loop.microtasks.push(reaction);
      this.#reactions = [];
    }
  }
  Object.defineProperty(Virtual, 'name', { value: 'Promise' });

  return {
    Promise: addCombinators(Virtual as unknown as PromiseConstructor),
    recordOf: (value) => recordOf(value),
    awaitAt(site, value) {
      if (typeof value === 'object' && types.isPromise(value)) refuseNativeWork(scheduler, value);
      const { owner } = scheduler;
      if (owner) {
        owner.awaitSite = site;
        owner.waitsOn = [];
      }
      return value;
    },
  };
}
