// Work that Node itself does in the background ends in real time, after the engine has moved on, so it must be noticed.
import { createHook } from 'node:async_hooks';
import { deepError } from '../script.js';
import type { EventLoop } from './event-loop.js';
import type { Scheduler } from './scheduler.js';

/** Resources that no synchronous call makes. */
const ALWAYS_WAITS =
  /^(Timeout|Immediate|Microtask|TickObject|ZLIB|FSREQ|FSEVENT|STATWATCHER|TCP|UDP|PIPE|GET\w+INFO|QUERY|HTTP|TLS)/;

const realNextTick = process.nextTick;
/** For each mount, the latest call that may have started something. */
const suspects = new WeakMap<EventLoop, Error>();
let watched: Scheduler | undefined;
let isEnabled = false;

function reasonFor(what: string): string {
  return (
    `the target waits for ${what} of Node's own, which runs in real time and cannot be put on the virtual clock; ` +
    'use the synchronous form of that call'
  );
}

/** Node makes promises for its own ends, too. */
function isMadeByTarget(origin: Error): boolean {
  const lines = origin.stack?.split('\n') ?? [];
  const callers = lines.slice(lines.findLastIndex((line) => /node:internal\/(async|promise)_hooks/.test(line)) + 1);
  return !/\bnode:/.test(callers.find((line) => /:\d+:\d+\)?$/.test(line)) ?? 'node:');
}

const hook = createHook({
  init(_id, type) {
    if (!watched) return;
    const origin = deepError();
    if (type === 'PROMISE' && isMadeByTarget(origin)) watched.host.refuse(reasonFor('a promise'), origin);
    else if (ALWAYS_WAITS.test(type)) watched.host.refuse(reasonFor(`work (${type})`), origin);
    else suspects.set(watched.loop, origin);
  },
});

function watching<Result>(scheduler: Scheduler | undefined, nextTick: typeof realNextTick, run: () => Result): Result {
  const [outer, outerNextTick] = [watched, process.nextTick];
  watched = scheduler;
  process.nextTick = nextTick;
  try {
    return run();
  } finally {
    watched = outer;
    process.nextTick = outerNextTick;
  }
}

/** Runs target code. Node's streams wait only by `process.nextTick`, so lending them the target's makes them work. */
export function watchNativeWork<Result>(
  scheduler: Scheduler,
  nextTick: typeof realNextTick,
  run: () => Result,
): Result {
  if (!isEnabled) {
    // Switching the hook for each call would cost more than most calls do.
    isEnabled = true;
    realNextTick(() => {
      isEnabled = false;
      hook.disable();
    });
    // Node opens these when they are first asked for, as `pipe` does, which would pass for the target's work.
    void [process.stdout, process.stderr];
    hook.enable();
  }
  return watching(scheduler, nextTick, run);
}

/** That of the target whose code is running, if any is. */
export function watchedScheduler(): Scheduler | undefined {
  return watched;
}

/** Runs something of Node's for the target, which is known to leave it nothing to wait for. */
export function unwatched<Result>(run: () => Result): Result {
  return watched ? watching(undefined, realNextTick, run) : run();
}

export function refuseNativeWork({ host, loop }: Scheduler, promise: Promise<unknown>): void {
  host.refuse(reasonFor('a promise'), suspects.get(loop));
  // Its rejection would end the process.
  unwatched(() => promise.catch(() => {}));
}

/** A call that seems stuck may be waiting for Node. That is no finding. */
export function refuseSuspectedWork({ host, loop }: Scheduler): void {
  if (suspects.has(loop)) host.refuse(reasonFor('work'), suspects.get(loop));
}
