import { Random } from '../../../tracer/random.js';
import type { Macrotask, PromiseRecord, Task, Timer } from './task.js';

/** What a turn of the loop takes, so that code which only yields still lets timers fall due. */
const TURN_MS = 1 / 16;
/** A timer this near may come before a pending immediate; or before a pending call to Node. */
const SLOW_TURN_MS = 1;
const SLOW_CALL_MS = 4;

/** Taking from the front of a long array is slow. */
class Queue<Item> {
  private items: Item[] = [];
  private head = 0;

  get isEmpty(): boolean {
    return this.head === this.items.length;
  }

  push(item: Item): void {
    this.items.push(item);
  }

  take(): Item | undefined {
    if (this.isEmpty) return undefined;
    const item = this.items[this.head++];
    // What has run must not be held, or it would outlive collections that it need not.
    if (this.isEmpty) {
      this.items = [];
      this.head = 0;
    } else if (this.head > 1024 && this.head * 2 > this.items.length) {
      this.items = this.toArray();
      this.head = 0;
    }
    return item;
  }

  toArray(): Item[] {
    return this.items.slice(this.head);
  }
}

/**
 * The pending work of one mount, and the order in which Node could run it: ticks, then microtasks, between the
 * callbacks of three phases (timers, completed calls, immediates). Where real time would decide, `random` does.
 */
export class EventLoop {
  random: Random = new Random();
  /** The timers' clock, which moves only while the loop waits. */
  elapsedMs = 0;
  readonly microtasks: Queue<Task> = new Queue();
  readonly ticks: Queue<Task> = new Queue();
  /** Soonest first. */
  readonly timers: Timer[] = [];
  readonly immediates: Macrotask[] = [];
  readonly completions: Macrotask[] = [];
  /** Those that an async function or `new Promise` made. */
  readonly unsettled: Set<PromiseRecord> = new Set();
  /** Promises that had no handler when they were rejected. */
  readonly rejections: PromiseRecord[] = [];
  /** While two operations overlap: told of each callback before it runs, and asked which completions come first. */
  beforeTask: ((task: Task) => void) | undefined;
  favours: ((task: Task) => boolean) | undefined;
  /** Ticks wait until the microtasks that have begun are all done. */
  private isInMicrotasks = false;
  private phase = 0;
  private batch: Macrotask[] = [];

  get hasMicrotasks(): boolean {
    return !(this.microtasks.isEmpty && this.ticks.isEmpty);
  }

  /** Whether it has no work, and has never had to wait. Its future is then that of a new loop. */
  get isAsNew(): boolean {
    const { timers, immediates, completions, batch, rejections } = this;
    const waiting = timers.length + immediates.length + completions.length + batch.length + rejections.length;
    return waiting + this.unsettled.size + this.elapsedMs + this.phase === 0 && !this.hasMicrotasks;
  }

  /** Those of the phase under way. */
  get due(): Macrotask[] {
    return this.batch.filter((task) => !task.isCancelled);
  }

  addTimer(timer: Timer): void {
    this.timers.splice(this.timers.findLastIndex((other) => other.dueMs <= timer.dueMs) + 1, 0, timer);
  }

  cancel(task: Macrotask): void {
    task.isCancelled = true;
    for (const list of [this.timers, this.immediates] as Macrotask[][]) {
      if (list.includes(task)) list.splice(list.indexOf(task), 1);
    }
  }

  nextMicrotask(): Task | undefined {
    this.isInMicrotasks = !this.microtasks.isEmpty && (this.isInMicrotasks || this.ticks.isEmpty);
    return this.isInMicrotasks ? this.microtasks.take() : this.ticks.take();
  }

  /** Moves the clock if need be, but waits for no timer that is due after `limitMs`. */
  nextMacrotask(limitMs: number): Macrotask | undefined {
    this.isInMicrotasks = false;
    for (;;) {
      const task = this.batch.pop();
      if (task && !task.isCancelled) return task;
      if (task) continue;
      if (this.phase === 0 && !this.startTurn(limitMs)) return undefined;
      this.batch = this.tasksOfPhase().reverse();
      this.phase = (this.phase + 1) % 3;
    }
  }

  private startTurn(limitMs: number): boolean {
    const dueMs = Math.max(this.timers[0]?.dueMs ?? Number.POSITIVE_INFINITY, this.elapsedMs);
    if (this.immediates.length + this.completions.length === 0) {
      if (this.timers.length === 0 || dueMs > limitMs) return false;
      this.elapsedMs = dueMs;
    } else {
      const isNear = dueMs - this.elapsedMs <= (this.completions.length > 0 ? SLOW_CALL_MS : SLOW_TURN_MS);
      this.elapsedMs = isNear && this.random.below(2) === 0 ? dueMs : this.elapsedMs + TURN_MS;
    }
    return true;
  }

  private tasksOfPhase(): Macrotask[] {
    const { timers, completions, random } = this;
    const tasks: Macrotask[] = [];
    if ([timers, completions, this.immediates][this.phase].length === 0) return tasks;
    if (this.phase === 2) return this.immediates.splice(0);
    if (this.phase === 0) return timers.splice(0, timers.findLastIndex(({ dueMs }) => dueMs <= this.elapsedMs) + 1);
    if (this.favours) return completions.splice(Math.max(completions.findIndex(this.favours), 0), 1);
    for (let count = random.below(completions.length + 1); count > 0; count--)
      tasks.push(completions.splice(random.below(completions.length), 1)[0]);
    return tasks;
  }
}
