import { EventKind, isStore } from '../../tracer/events.js';
import { recoveryKeys } from '../plans/step-keys.js';
import type { Machine } from './machine.js';
import type { Recovered } from './recover.js';

/** Keys for a recovery's `steps`, or one for the `whole` too. */
export type Keying = 'steps' | 'whole';

/** What the mount of an image and the first look at it showed. It holds nothing of the system, so it can be remembered. */
export interface Visit extends Omit<Recovered, 'system'> {
  /** The sites of their stores, flushes and fences. */
  readonly sites: readonly number[];
  /** How many of their stores changed anything. */
  readonly changes: number;
  /** Those that were asked for. A recovery that changes nothing has none. */
  readonly keys: readonly string[];
}

/** The level of `crashes` must hold just the events of the mount and the look. */
export function visitOf(machine: Machine, { state, features }: Recovered, crashes: number, keyed?: Keying): Visit {
  const model = machine.level(crashes);
  const { trace } = model;
  const { paths } = machine.runtime;
  const sites: number[] = [];
  let changes = 0;
  for (let event = trace.inherited; event < trace.count; event++) {
    if (trace.kind[event] !== EventKind.Return && trace.path[event] > 0) sites.push(paths.site[trace.path[event]]);
    if (isStore(trace.kind[event]) && trace.changes(event)) changes++;
  }
  const keys = keyed && changes > 0 ? recoveryKeys(model.analyse(), paths, keyed === 'whole') : [];
  return { state, features, sites, changes, keys };
}
