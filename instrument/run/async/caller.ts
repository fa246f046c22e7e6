import { mix } from '../../../tracer/hash.js';
import { Random } from '../../../tracer/random.js';
import { EventLoop } from './event-loop.js';
import type { Interleaver } from './interleaver.js';
import { refuseSuspectedWork } from './native-work.js';
import { chainOf, type PendingWork, pendingWorkOf, stuckPath } from './pending-work.js';
import type { Promises } from './promise.js';
import type { Scheduler } from './scheduler.js';
import type { PromiseRecord } from './task.js';

/** A pause between two operations waits for timers up to this far off, and runs at most so many callbacks. */
const MAX_PAUSE_MS = 600_000;
const MAX_PAUSE_TASKS = 100;
/** A promise is given up on when this many callbacks in a row, such as a heartbeat's, have brought it no further. */
const PATIENCE_TASKS = 10_000;

function isThenable(value: unknown): boolean {
  return Object(value) === value && typeof (value as PromiseLike<unknown>).then === 'function';
}

/** Numbers are left out, since a descriptor's may depend on whether the state has been looked at. */
function hashOf(hash: number, argument: unknown): number {
  if (typeof argument === 'string')
    return mix(mix(hash, argument.length), argument.charCodeAt(argument.length - 1) | 0);
  return argument instanceof Uint8Array ? mix(mix(hash, argument.length), argument[0] | 0) : hash;
}

/** Plays the program that uses one mount: it awaits each call, and may or may not pause before the next operation. */
export class Caller {
  readonly loop: EventLoop = new EventLoop();
  /** What the mount gave, before its methods were settled. */
  system: unknown;
  /** Set while two operations overlap. */
  interleaver: Interleaver | undefined;
  /** The last call's promise, if it gave one. */
  private returned: PromiseRecord | undefined;
  /** A hash of the operations so far, so that workloads differ in their pauses. */
  private history = 0;
  private beforeLook: { elapsedMs: number; timers: Set<unknown> } | undefined;
  /** The date when the timers' clock showed 0. */
  private originMs: number;

  /** `operationMs` is the time that the engine gave the latest operation, and `dateMs` no earlier than that. */
  constructor(
    private readonly scheduler: Scheduler,
    private readonly promises: Promises,
    public operationMs: number,
    dateMs: number,
    seed: number,
  ) {
    this.originMs = dateMs;
    this.loop.random = new Random(seed);
  }

  get dateMs(): number {
    return this.originMs + this.loop.elapsedMs;
  }

  get pendingWork(): PendingWork[] {
    return pendingWorkOf(this.loop, this.scheduler.host.paths, this.returned);
  }

  /** Before the first call of a new operation. The seed decides how far what earlier ones left has got by then. */
  startOperation(nowMs: number, seed: number, call: readonly unknown[]): void {
    const { loop } = this;
    this.history = call.reduce(hashOf, this.history);
    loop.random = new Random(seed, this.history);
    const choice = loop.random.below(8);
    if (choice >= 3) this.pause(nowMs, choice < 5 ? loop.random.below(4) : MAX_PAUSE_TASKS);
    this.setTime(nowMs);
  }

  /** Runs the microtasks, and at most `tasks` other callbacks, until the timers that are pending now have fired. */
  pause(nowMs: number, tasks: number): void {
    const { loop, scheduler } = this;
    const lastDueMs = loop.timers.findLast(({ dueMs }) => dueMs <= loop.elapsedMs + MAX_PAUSE_MS)?.dueMs ?? 0;
    const limitMs = Math.max(lastDueMs, loop.elapsedMs + nowMs - this.operationMs);
    scheduler.drainMicrotasks();
    for (let task = 0; task < tasks && scheduler.runMacrotask(limitMs); task++) scheduler.drainMicrotasks();
    this.returned = undefined;
  }

  setTime(nowMs: number): void {
    this.originMs = Math.max(this.originMs, nowMs - this.loop.elapsedMs);
    this.operationMs = nowMs;
  }

  /** Before the first call of a look at the state, which comes after the microtasks and before any timer. */
  startLook(seed: number): void {
    const { loop } = this;
    loop.random = new Random(seed);
    this.beforeLook = { elapsedMs: loop.elapsedMs, timers: new Set(loop.timers) };
    this.scheduler.drainMicrotasks();
  }

  /** A look takes no time, so that a run with looks sees the same dates as one without. */
  endLook(): void {
    const { loop, beforeLook } = this;
    this.beforeLook = undefined;
    if (!beforeLook || beforeLook.elapsedMs === loop.elapsedMs) return;
    for (const timer of loop.timers.splice(0)) {
      if (!beforeLook.timers.has(timer)) timer.dueMs -= loop.elapsedMs - beforeLook.elapsedMs;
      loop.addTimer(timer);
    }
    loop.elapsedMs = beforeLook.elapsedMs;
  }

  /** Makes a call, and returns or throws as soon as what it returned has settled. */
  call(action: () => unknown): unknown {
    const { scheduler } = this;
    if (this.returned && this.returned.state !== 'pending' && this.loop.hasMicrotasks) this.resume();
    this.returned = undefined;
    this.interleaver?.beforeCall();
    const result = action();
    const promise = isThenable(result) ? this.promises.recordOf(result) : undefined;
    this.interleaver?.afterCall(promise);
    if (promise) {
      promise.isHandled = true;
      this.returned = promise;
      this.waitFor(promise);
      this.interleaver?.noteSettled();
    }
    scheduler.check();
    if (promise?.state === 'rejected') throw promise.value;
    return promise ? promise.value : result;
  }

  /** The code after an `await` takes its turn among the microtasks. */
  private resume(): void {
    let isResumed = false;
    const resumption = this.scheduler.task(() => {
      isResumed = true;
    });
    this.loop.microtasks.push(resumption);
    while (!isResumed) this.scheduler.runMicrotask();
  }

  private waitFor(promise: PromiseRecord): void {
    const { scheduler, loop } = this;
    let last: { obstacle: unknown; timers: Set<unknown> } | undefined;
    const isGettingNowhere = (): boolean => {
      const obstacle = chainOf(promise).at(-1);
      const isSame = last?.obstacle === obstacle && !loop.timers.some((timer) => last?.timers.has(timer));
      last = { obstacle, timers: new Set(loop.timers) };
      return isSame;
    };
    for (let tasks = 1; promise.state === 'pending'; ) {
      this.interleaver?.beforeTask(promise);
      if (promise.state !== 'pending' || scheduler.runMicrotask()) continue;
      const isHopeless = tasks++ % PATIENCE_TASKS === 0 && isGettingNowhere();
      if (!isHopeless && scheduler.runMacrotask(Number.POSITIVE_INFINITY)) continue;
      refuseSuspectedWork(scheduler);
      const { host } = scheduler;
      host.fail('stuck', 'does not end: it waits for a promise that never settles', stuckPath(promise, host.paths));
      return;
    }
  }
}
