import { isStore } from '../../tracer/events.js';
import type { Fingerprint } from '../../tracer/model.js';
import { recoveryKeys } from '../plans/step-keys.js';
import type { Machine } from './machine.js';
import { addReached } from './reached.js';
import type { Recovered } from './recover.js';

/** Keys for a recovery's `steps`, or one for the `whole` too. */
export type Keying = 'steps' | 'whole';

interface Sight extends Omit<Recovered, 'system'> {
  /** Two sights with one number have the same state. */
  readonly stateNumber: number;
  /** What the mount has led to, if that can be told. */
  readonly recoveredAs: Fingerprint | undefined;
}

/** What the mount of an image and the first look at it showed. It holds nothing of the system, so it can be remembered. */
export interface Visit extends Sight {
  /** The sites of their stores, flushes and fences. */
  readonly sites: ReadonlySet<number>;
  /** How many of their stores changed anything. */
  readonly changes: number;
  /** Those that were asked for. A recovery that changes nothing has none. */
  readonly keys: readonly string[];
}

/** The level of `crashes` must hold just the events of the mount and the look. */
export function visitOf(machine: Machine, sight: Sight, crashes: number, keyed?: Keying): Visit {
  const model = machine.level(crashes);
  const { trace } = model;
  const { paths } = machine.runtime;
  const sites = addReached(new Set(), paths, trace, trace.inherited);
  let changes = 0;
  for (let event = trace.inherited; event < trace.count; event++)
    if (isStore(trace.kind[event]) && trace.changes(event)) changes++;
  const keys = keyed && changes > 0 ? recoveryKeys(model.analyse(), paths, keyed === 'whole') : [];
  const { state, stateNumber, features, recoveredAs } = sight;
  return { state, stateNumber, features, recoveredAs, sites, changes, keys };
}
