import { type CallPaths, ROOT_PATH } from '../../../tracer/call-paths.js';
import { EventLoop } from './event-loop.js';
import type { Context, Macrotask, PromiseRecord, Task } from './task.js';

/** What the scheduler needs of the runtime. None of it throws, since the target could catch that. */
export interface Host {
  readonly paths: CallPaths;
  readonly meter: { fuel: number };
  hasFailed(): boolean;
  fail(kind: 'fuel' | 'stuck' | 'uncaught' | 'unhandled', message: string, path: number, error?: unknown): void;
  /** `origin` is an error whose stack has the place. */
  refuse(reason: string, origin?: Error): void;
}

const MACROTASK_FUEL = 20;

/** Where a target's promises and timers put their callbacks, and what runs those. */
export class Scheduler {
  /** That of the mount which is being called. */
  loop: EventLoop = new EventLoop();
  owner: Context['owner'] = undefined;
  stores: Context['stores'] = undefined;
  /** How many callbacks have ever been scheduled. */
  scheduled = 0;
  /** For an error, the sites of the awaits that it came up through, innermost first. */
  readonly awaitsOf: WeakMap<object, number[]> = new WeakMap();

  constructor(readonly host: Host) {}

  task(run: () => void, source?: PromiseRecord): Task {
    this.scheduled++;
    return { run, source, path: this.host.paths.current, owner: this.owner, stores: this.stores };
  }

  macrotask(run: () => void): Macrotask {
    this.scheduled++;
    return { run, isCancelled: false, path: this.host.paths.current, owner: undefined, stores: this.stores };
  }

  /** Runs a callback as Node does that of a call which it has finished in the background. */
  complete(callback: () => void): void {
    this.loop.completions.push(this.macrotask(callback));
  }

  /** False if none is left. Throws if the call has failed, so that nothing runs after that. */
  runMicrotask(): boolean {
    const task = this.loop.nextMicrotask();
    if (task) this.run(task, 1);
    this.check();
    return task !== undefined;
  }

  drainMicrotasks(): void {
    while (this.runMicrotask());
  }

  runMacrotask(limitMs: number): boolean {
    const task = this.loop.nextMacrotask(limitMs);
    if (task) this.run(task, MACROTASK_FUEL);
    this.check();
    return task !== undefined;
  }

  /** As in Node, a rejection may still get its handler while there are microtasks. */
  check(): void {
    const { loop, host } = this;
    if (loop.rejections.length > 0 && !loop.hasMicrotasks) {
      const lost = loop.rejections.splice(0).find(({ isHandled }) => !isHandled);
      if (lost) host.fail('unhandled', 'is ended by a rejection that nothing handles', lost.path, lost.value);
    }
    // It has no `code`, so that no domain takes it for the result of the call.
    if (host.hasFailed()) throw new Error('the call has failed');
  }

  private run(task: Task, fuel: number): void {
    const { host } = this;
    host.meter.fuel -= fuel;
    if (host.meter.fuel < 0) {
      host.fail('fuel', 'the target ran out of fuel in callbacks that do not seem to end', task.path);
      return;
    }
    this.loop.beforeTask?.(task);
    host.paths.current = task.path;
    this.owner = task.owner;
    this.stores = task.stores;
    try {
      task.run.call(undefined);
    } catch (error) {
      host.fail('uncaught', 'is ended by a timer or callback that throws', task.path, error);
    }
    host.paths.current = ROOT_PATH;
    this.owner = undefined;
    this.stores = undefined;
  }
}
