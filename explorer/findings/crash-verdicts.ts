import type { Span } from '../../checker/trace-facts.js';
import { type Failure, familyOf } from '../execution/failure.js';
import type { PlannedState } from '../plans/planner.js';
import type { Scene } from '../plans/scene.js';
import type { CrashFindings } from './crash-finding.js';
import { type Diagnosis, Diagnostician, explains, type PlanTest } from './diagnosis.js';
import type { RawFinding } from './raw-finding.js';

/** Each costs some tens of mounts. Past this, an operation's failures are counted with the last of their check. */
const MAX_DIAGNOSES = 8;

interface Diagnosed {
  readonly diagnosis: Diagnosis;
  readonly statesUntilFound: number;
  count: number;
}

/** Gathers the failing states of one operation under their root causes. */
export class CrashVerdicts {
  private readonly diagnosed: Diagnosed[] = [];
  private readonly diagnostician: Diagnostician;

  constructor(scene: Scene, span: Span, test: PlanTest) {
    const results = new Map<string, Failure | undefined>();
    this.diagnostician = new Diagnostician(scene, span, (plan, returned) => {
      const key = `${scene.hashOf(plan)} ${returned}`;
      if (!results.has(key)) results.set(key, test(plan, returned));
      return results.get(key);
    });
  }

  /** `position` counts the states tested so far, this one included. */
  add(state: PlannedState, failure: Failure, position: number): void {
    const { diagnosed } = this;
    // A loss that outlives the return says more than the same loss within the operation.
    const saysMore = ({ diagnosis }: Diagnosed): boolean =>
      failure.check === 'durability' && diagnosis.cause.kind === 'lost' && !diagnosis.returned;
    const known =
      diagnosed.findLast((entry) => explains(entry.diagnosis, state, failure)) ??
      (diagnosed.length < MAX_DIAGNOSES
        ? undefined
        : diagnosed.findLast(({ diagnosis }) => familyOf(diagnosis.failure.check) === familyOf(failure.check)));
    if (known && !saysMore(known)) known.count++;
    else {
      const diagnosis = this.diagnostician.diagnose(state, state.returned, failure);
      diagnosed.push({ diagnosis, statesUntilFound: position, count: 1 });
    }
  }

  findings(crashFindings: CrashFindings): RawFinding[] {
    return this.diagnosed.map(({ diagnosis, ...counts }) => ({ ...crashFindings.bug(diagnosis), ...counts }));
  }
}
