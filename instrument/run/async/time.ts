import { Random } from '../../../tracer/random.js';
import { Caller } from './caller.js';
import { EventLoop } from './event-loop.js';
import { Interleaver, type WaitWatcher } from './interleaver.js';
import { watchNativeWork } from './native-work.js';
import type { PendingWork } from './pending-work.js';
import { createPromises, type Promises } from './promise.js';
import { type Host, Scheduler } from './scheduler.js';
import { type Methods, type Settle, settledSystem } from './settled-system.js';
import { createTimers, type Timers } from './timers.js';

/** A heartbeat never lets a system fall idle. */
const IDLE_TASKS = 2000;

/** A program's promises and timers, and the way in which a synchronous engine calls code that uses them. */
export class VirtualTime {
  readonly scheduler: Scheduler;
  readonly promises: Promises;
  readonly timers: Timers;
  /** That of the mount which the engine's call has reached, if it has yet. */
  private active: Caller | undefined;
  private latest: Caller | undefined;
  private nowMs = 0;
  private seed = 0;
  /** The date at which the overlap under way began. */
  private overlapMs: number | undefined;

  constructor(host: Host) {
    this.scheduler = new Scheduler(host);
    this.promises = createPromises(this.scheduler);
    this.timers = createTimers(this.scheduler, this.promises.Promise);
  }

  /** How far waiting has put the date ahead of the time that the engine gave. */
  get aheadMs(): number {
    if (!this.active) return 0;
    const { dateMs } = this.active;
    // In an overlap the date moves by whole seconds, so that a time stamp is the same under every schedule.
    return dateMs - this.nowMs - (this.overlapMs === undefined ? 0 : (dateMs - this.overlapMs) % 1000);
  }

  /** What the mount that was last called has left. */
  get pendingWork(): PendingWork[] {
    return this.latest?.pendingWork ?? [];
  }

  /** What the last mount gave, if it has not waited and has left no work. */
  get systemAtRest(): unknown {
    return this.latest?.loop.isAsNew ? this.latest.system : undefined;
  }

  watch<Result>(action: () => Result): Result {
    return watchNativeWork(this.scheduler, this.timers.nextTick, action);
  }

  /**
   * One call of the engine's. For a mount, it is a new operation if it comes at a later time than the one before, and
   * otherwise a look at the state.
   */
  during<Result>(nowMs: number, seed: number, action: () => Result): Result {
    this.nowMs = nowMs;
    this.seed = seed;
    try {
      return this.watch(action);
    } finally {
      this.active?.endLook();
      this.active = undefined;
      // What declarations and the like schedule belongs to no mount, and never runs.
      this.scheduler.loop = new EventLoop();
      this.scheduler.owner = undefined;
      this.scheduler.stores = undefined;
    }
  }

  /**
   * Begins a mount as a new process would, with none of the pending work of any other. Once the modules are loaded,
   * the function that it returns makes the first call, and gives the system with its methods settled.
   */
  start(domain: Methods): (open: () => unknown) => unknown {
    const { latest, nowMs } = this;
    // The date must not go back at a remount.
    const dateMs = latest && latest.operationMs < nowMs ? Math.max(latest.dateMs, nowMs) : nowMs;
    const caller = new Caller(this.scheduler, this.promises, nowMs, dateMs, this.seed);
    this.activate(caller);
    const settle: Settle = (action, method, args = []) => {
      if (this.active !== caller) {
        this.activate(caller);
        if (this.nowMs > caller.operationMs) caller.startOperation(this.nowMs, this.seed, [method, ...args]);
        else caller.startLook(this.seed);
      }
      return caller.call(action);
    };
    return (open) => {
      this.scheduler.drainMicrotasks();
      caller.system = caller.call(open);
      return settledSystem(caller.system, domain, settle);
    };
  }

  /** Within a call of the engine's, lets the mount that was last called get on with what it has pending. */
  idle(): void {
    if (!this.latest) return;
    this.activate(this.latest);
    this.latest.pause(this.nowMs, IDLE_TASKS);
    this.latest.setTime(this.nowMs);
  }

  /** Within a call of the engine's, starts an operation of the mount that was last called in which two calls overlap. */
  interleave(watcher: WaitWatcher, seed: number | undefined): Interleaver | undefined {
    const caller = this.latest;
    if (!caller) return undefined;
    this.activate(caller);
    caller.startOperation(this.nowMs, this.seed, []);
    if (seed !== undefined) caller.loop.random = new Random(this.seed, seed);
    this.overlapMs = caller.dateMs;
    caller.interleaver = new Interleaver(this.scheduler, caller.loop, watcher, () => {
      caller.interleaver = undefined;
      this.overlapMs = undefined;
    });
    return caller.interleaver;
  }

  /** Makes the next mount the first of a run. */
  forget(): void {
    this.latest = undefined;
  }

  private activate(caller: Caller): void {
    this.active?.endLook();
    this.active = caller;
    this.latest = caller;
    this.scheduler.loop = caller.loop;
  }
}
