import { createHash } from 'node:crypto';
import { NO_STATE } from '../../contract/domain.js';
import { indexesFrom, observeLiveStates } from '../../execution/live-states.js';
import type { WorkloadRun } from '../../execution/workload-run.js';

/** Looks at live states until two differ, which shows that looking at them tells anything. */
export class StateVariety {
  private readonly seen = new Set<string>();

  /** Of the first two distinct states. */
  get digests(): string[] {
    return [...this.seen].slice(0, 2);
  }

  /** Level 0 must be rewound. */
  add({ machine, workload, last }: WorkloadRun): void {
    const { identify } = machine.target.domain;
    if (!identify) return;
    // The two ends nearly always differ, which spares the looks between them.
    for (const indexes of [[0, last], indexesFrom(0, last)]) {
      if (this.seen.size > 1) return;
      for (const state of observeLiveStates(machine, workload, indexes).states.values()) {
        const text = identify(state);
        this.seen.add(text === NO_STATE ? text : createHash('sha256').update(text).digest('base64'));
      }
    }
  }
}
