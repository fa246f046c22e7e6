import { mix } from '../../../tracer/hash.js';
import type { Verdict } from '../../execution/image-test.js';
import type { Visit } from '../../execution/visit.js';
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

  /** Says whether the class is new. */
  add(state: PlannedState, verdict: Verdict, { features, changes }: Visit): boolean {
    const key = `${verdict} ${changes} ${features.reduce(mix, 0)}`;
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
