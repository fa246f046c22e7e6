import { isStore } from '../../../tracer/events.js';
import { mix } from '../../../tracer/hash.js';
import type { Trace } from '../../../tracer/trace.js';
import type { Verdict } from '../../execution/image-test.js';
import type { PlannedState } from '../../plans/planner.js';

/** The crashes of one operation whose recoveries take the same branches, change as much, and end alike. */
export interface RecoveryClass {
  readonly verdict: Verdict;
  readonly features: readonly number[];
  readonly first: PlannedState;
  last: PlannedState;
}

export class RecoveryClasses {
  private readonly byKey = new Map<string, RecoveryClass>();

  get all(): RecoveryClass[] {
    return [...this.byKey.values()];
  }

  /** Says whether the class is new. `recovery` is the trace of the mount and the first look. */
  add(state: PlannedState, verdict: Verdict, features: readonly number[], recovery: Trace): boolean {
    let hash = features.reduce(mix, 0);
    for (let event = recovery.inherited; event < recovery.count; event++) {
      if (isStore(recovery.kind[event]) && recovery.changes(event)) hash = mix(hash, 1);
    }
    const key = `${verdict} ${hash}`;
    const known = this.byKey.get(key);
    if (known) known.last = state;
    else this.byKey.set(key, { verdict, features, first: state, last: state });
    return known === undefined;
  }
}

/** The crash that leaves most behind: the last that is undone, or the first that counts as done. */
export function messiestOf({ verdict, first, last }: RecoveryClass): PlannedState {
  return verdict === 'before' ? last : first;
}
