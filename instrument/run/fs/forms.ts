// The three ways to run the steps of a call: at once, for a callback, and for a promise.
import type { Later } from '../async/sync-twins.js';
import type { Native } from '../native-writers.js';
import { wrongType } from './errors.js';
import type { Operation, Steps, System } from './system.js';

type Settle = (value: unknown) => void;

export class Forms {
  constructor(
    readonly system: System,
    readonly later: Later,
  ) {}

  sync(name: string, operation: Operation): Native {
    return (...args) => {
      const steps = operation(this.system, ...args);
      for (;;) {
        this.enter(name, true);
        const { done, value } = steps.next();
        if (done) return value;
        this.system.attachment().disk.gate?.pass();
      }
    };
  }

  /** `resultsOf` gives what the callback gets. Bad arguments are thrown at once, as Node throws them. */
  callback(name: string, operation: Operation, resultsOf: (result: unknown) => unknown[]): Native {
    return (...args) => {
      while (args.length > 0 && args.at(-1) === undefined) args.pop();
      const callback = args.pop();
      if (typeof callback !== 'function') throw wrongType('cb', 'of type function', callback);
      this.start(name, operation(this.system, ...args), (result) => callback(...resultsOf(result)), callback as Settle);
    };
  }

  promise(name: string, operation: Operation): (...args: unknown[]) => Promise<unknown> {
    return (...args) =>
      new this.later.Promise((resolve, reject) => this.start(name, operation(this.system, ...args), resolve, reject));
  }

  private enter(name: string, isSync: boolean): void {
    this.system.call = name;
    this.system.isSync = isSync;
  }

  private start(name: string, steps: Steps<unknown>, succeed: Settle, fail: Settle): void {
    const { scheduler } = this.later;
    const { paths } = scheduler.host;
    const path = paths.current;
    const advance = (resume: () => ReturnType<Steps<unknown>['next']>): void => {
      let next: ReturnType<typeof resume>;
      paths.current = path;
      this.enter(name, false);
      try {
        next = resume();
      } catch (error) {
        // Its stack has none of the target's frames.
        if (error instanceof Error) scheduler.awaitsOf.set(error, paths.sitesOf(path));
        fail(error);
        return;
      }
      if (next.done) succeed(next.value);
      else wait(next.value);
    };
    const proceed = (value?: unknown): void => advance(() => steps.next(value));
    const wait = (awaited: PromiseLike<unknown> | undefined): void => {
      if (awaited) this.later.Promise.resolve(awaited).then(proceed, (error) => advance(() => steps.throw(error)));
      else scheduler.complete(proceed);
    };
    this.enter(name, false);
    const first = steps.next();
    if (first.done) scheduler.complete(() => succeed(first.value));
    else wait(first.value);
  }
}
