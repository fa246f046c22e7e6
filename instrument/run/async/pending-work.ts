import { type CallPaths, ROOT_PATH } from '../../../tracer/call-paths.js';
import type { EventLoop } from './event-loop.js';
import { NO_SITE, type PromiseRecord, type Task } from './task.js';

export interface PendingWork {
  /** Such as "a timer set", which "at" and a place can follow. */
  readonly what: string;
  readonly path: number;
}

/** A promise, that which holds it up, and so on. */
export function chainOf(promise: PromiseRecord): PromiseRecord[] {
  const chain = new Set([promise]);
  for (const link of chain) {
    const next = link.waitsOn.find(({ state }) => state === 'pending');
    if (next) chain.add(next);
  }
  return [...chain];
}

/** The awaits that a promise is held up by, or else the place where the last of its chain was made. */
export function stuckPath(promise: PromiseRecord, paths: CallPaths): number {
  const chain = chainOf(promise);
  const sites = chain.map(({ awaitSite }) => awaitSite).filter((site) => site !== NO_SITE);
  if (sites.length > 0) return sites.reduce((path, site) => paths.step(path, site), ROOT_PATH);
  return chain.findLast(({ path }) => path !== ROOT_PATH)?.path ?? ROOT_PATH;
}

/** `returned` is the last call's promise. What follows on that alone, such as the release of a lock, is no work left. */
export function pendingWorkOf(loop: EventLoop, paths: CallPaths, returned: PromiseRecord | undefined): PendingWork[] {
  const named = (what: string, tasks: readonly Task[]): PendingWork[] => tasks.map(({ path }) => ({ what, path }));
  const queued = [...loop.ticks.toArray(), ...loop.microtasks.toArray()].filter(
    ({ source, owner }) => !source || (source !== returned && !(owner && loop.unsettled.has(owner))),
  );
  const promises = [...loop.unsettled].map(({ awaitSite, path }) =>
    awaitSite === NO_SITE
      ? { what: 'a promise made', path }
      : { what: 'the promise of an async function that waits', path: paths.step(ROOT_PATH, awaitSite) },
  );
  return [
    ...named('a timer set', [...loop.timers, ...loop.immediates]),
    ...named('a callback scheduled', [...loop.due, ...loop.completions]),
    ...promises,
    ...named("a promise's callback or a tick queued", queued),
  ];
}
