import { basename } from 'node:path';
import { isStore } from '../../../tracer/events.js';
import type { PoolLog } from '../../../tracer/log.js';
import { type Model, NEVER } from '../../../tracer/model.js';
import type { Site } from '../../../tracer/site.js';
import type { Cause } from '../diagnosis.js';

/** How far from a store the others that lack the same order are looked for, in events. */
const MAX_BURST = 4096;

function stackOf({ trace, paths, sites }: PoolLog, store: number): Site[] {
  return paths.sitesOf(trace.path[store]).map((site) => sites[site]);
}

const isSameFunction = (a: Site, b: Site): boolean => a.file === b.file && a.function === b.function;

export function isInUserCode({ origins }: PoolLog, store: number): boolean {
  return origins[store]?.maker === 'user' || origins[store]?.maker === 'library';
}

/** How many frames of `stack` it takes to reach the call that made both stores. Stacks may be cut off at any depth. */
function depthOfSharedCall(stack: readonly Site[], other: readonly Site[]): number {
  const sharesCall = (site: Site, index: number): boolean =>
    other.some(
      (candidate, at) =>
        isSameFunction(site, candidate) &&
        stack.slice(index + 1).every((caller, above) => (other[at + 1 + above] ?? caller) === caller),
    );
  return stack.findIndex(sharesCall) + 1 || stack.length;
}

/** A function with a single line that stores is taken for a helper, and its caller for the one at fault. */
function depthPastHelpers({ sites }: PoolLog, stack: readonly Site[]): number {
  const isHelper = (site: Site): boolean => !sites.some((other) => other !== site && isSameFunction(site, other));
  let depth = 1;
  while (depth < stack.length && stack[depth].function !== 'main' && isHelper(stack[depth - 1])) depth++;
  return depth;
}

/**
 * Names a store by its frames up to the function that orders it with `partner`. Below that are helpers, which other
 * faults share. Above it are callers, which all reach the same fault.
 */
function storeKey(log: PoolLog, store: number, partner: number | undefined): string {
  const stack = stackOf(log, store);
  const isPair =
    partner !== undefined && isInUserCode(log, partner) && log.trace.path[partner] !== log.trace.path[store];
  const depth = isPair ? depthOfSharedCall(stack, stackOf(log, partner)) : depthPastHelpers(log, stack);
  // A library's file name has its version, and the rank of its line depends on what else the program calls.
  if (!isInUserCode(log, store)) return stack[0].function;
  return stack
    .slice(0, depth)
    .map((site) => `${basename(site.file)}#${site.function}#${site.anchor}`)
    .join(' < ');
}

/** Whether the program goes on to other stores once `early` is durable, with `store` still not so. */
function isLeftBehind(model: Model, store: number, early: number): boolean {
  const [time, earlyTime] = [model.persistTimeOf(store), model.persistTimeOf(early)];
  if (time <= earlyTime) return false;
  return time === NEVER || model.trace.kind.subarray(earlyTime, time).some((kind) => isStore(kind));
}

/** The stores right around `store` that are left behind with it, and that one repair would mend. */
function burstOf(model: Model, store: number, early: number): number[] {
  const { kind } = model.trace;
  const burst = new Map([[model.trace.path[store], store]]);
  for (const step of [-1, 1]) {
    const isNear = (event: number): boolean => event >= 0 && event < early && Math.abs(event - store) < MAX_BURST;
    for (let event = store + step; isNear(event) && isStore(kind[event]); event += step) {
      if (isLeftBehind(model, event, early)) burst.set(model.trace.path[event], event);
    }
  }
  return [...burst.values()];
}

/** The store that a finding is shown at: the one that persisted too early, or else the one that was lost. */
export function culpritOf(log: PoolLog, cause: Cause): number | undefined {
  if (cause.kind !== 'lost') return cause.kind === 'inherited' ? undefined : cause.opener;
  const { early, stores } = cause;
  const lost = stores.find((store) => isInUserCode(log, store));
  if (early === undefined) return lost ?? stores[0];
  return isInUserCode(log, early) ? early : (lost ?? early);
}

/** Words for a fault that do not depend on how the checker fails. `mender` is the store that a window waits for. */
export function faultKeyOf(log: PoolLog, cause: Cause, mender?: number): string[] {
  const { model } = log;
  const culprit = culpritOf(log, cause);
  if (culprit === undefined) return ['initial pool'];
  if (cause.kind !== 'lost') {
    const standsIn = mender !== undefined && !isInUserCode(log, culprit) && isInUserCode(log, mender);
    return standsIn ? ['lost', storeKey(log, mender, undefined)] : ['order', storeKey(log, culprit, mender)];
  }
  const { early, stores } = cause;
  const [lost] = stores;
  if (early !== undefined && isInUserCode(log, lost) && isLeftBehind(model, lost, early)) {
    return [
      'unflushed',
      ...new Set(
        burstOf(model, lost, early)
          .map((store) => storeKey(log, store, early))
          .sort(),
      ),
    ];
  }
  if (early !== undefined && culprit !== early) return ['lost', storeKey(log, culprit, undefined)];
  return ['order', storeKey(log, culprit, culprit === early ? lost : undefined)];
}

/** For each id that baselines of version 1 may have for this cause, its words after the checker's kind of failure. */
export function formerKeysOf({ origins, formerSites }: PoolLog, cause: Cause): string[][] {
  const store =
    cause.kind === 'lost' ? (cause.early ?? cause.stores[0]) : cause.kind === 'inherited' ? undefined : cause.opener;
  if (store === undefined) return [[]];
  const sites = (origins[store]?.formerSites ?? []).map((site) => formerSites[site]);
  return sites.map((site) => [basename(site.file), site.function, site.anchor]);
}
