import type { EventLoop } from './event-loop.js';
import { stuckPath } from './pending-work.js';
import type { Scheduler } from './scheduler.js';
import type { Context, PromiseRecord } from './task.js';

/** Callbacks inherit their thread as they do the value of an AsyncLocalStorage. */
const THREAD = {};

function threadOf(stores: Context['stores']): number {
  return (stores?.get(THREAD) as number | undefined) ?? 0;
}

/** What runs two async operations at once. */
export interface WaitWatcher {
  /** The thread whose call is being made or waited for. */
  readonly thread: number;
  /** What runs from here on belongs to `thread`. */
  switchTo(thread: number): void;
  /** Before each callback that runs while a call waits. It may make another call. `path` gives the awaits. */
  beforeTask(path: () => number): void;
  /** A call of that thread's has given its result. `waited` is false if that was no promise. */
  settled(thread: number, waited: boolean): void;
}

/** Tells a watcher how the calls on one mount go, where one call is made while another waits. */
export class Interleaver {
  private readonly waiting = new Map<PromiseRecord, number>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly loop: EventLoop,

    private readonly watcher: WaitWatcher,
    private readonly onEnd: () => void,
  ) {
    loop.beforeTask = (task) => watcher.switchTo(threadOf(task.stores));
  }

  /** Lets the calls to Node that `thread` has made complete before any other. */
  favour(thread: number | undefined): void {
    this.loop.favours = thread === undefined ? undefined : (task) => threadOf(task.stores) === thread;
  }

  beforeCall(): void {
    const { scheduler, watcher } = this;
    scheduler.stores = new Map(scheduler.stores).set(THREAD, watcher.thread);
    watcher.switchTo(watcher.thread);
  }

  afterCall(promise: PromiseRecord | undefined): void {
    if (promise) this.waiting.set(promise, this.watcher.thread);
    else this.watcher.settled(this.watcher.thread, false);
  }

  beforeTask(promise: PromiseRecord): void {
    this.noteSettled();
    this.watcher.beforeTask(() => stuckPath(promise, this.scheduler.host.paths));
  }

  /** The outer call's promise may settle while the inner one is waited for. */
  noteSettled(): void {
    for (const [promise, thread] of this.waiting) {
      if (promise.state === 'pending') continue;
      this.waiting.delete(promise);
      this.watcher.settled(thread, true);
    }
  }

  end(): void {
    this.loop.beforeTask = undefined;
    this.favour(undefined);
    this.onEnd();
  }
}
