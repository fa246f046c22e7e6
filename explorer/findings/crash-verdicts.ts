import { keepAll, type Plan } from '../../tracer/crash-point.js';
import type { Span } from '../../tracer/trace.js';
import type { Failure } from '../execution/failure.js';
import type { AnalysedTrace } from '../plans/analysed-trace.js';
import type { PlannedState } from '../plans/planner.js';
import type { CrashFindings } from './crash-finding.js';
import { type Diagnosis, Diagnostician, explains, type PlanTest } from './diagnosis.js';
import { FaultSearch } from './fault-search.js';
import { type Crash, likeliest } from './likeliest.js';
import type { RawFinding } from './raw-finding.js';
import { isSameFamily, isSameSymptom } from './symptom.js';

/** Former ids came from this many diagnoses of an operation. Further failures went to the last of their check. */
const FORMER_DIAGNOSES = 8;
const MAX_STATES_KEPT = 32;

interface Diagnosed {
  readonly diagnosis: Diagnosis;
  /** The diagnoses that give its former ids. */
  readonly former: Set<Diagnosis>;
  /** How the states that it was made for failed. */
  readonly failures: Failure[];
  /** Some of the states that were put down to it. */
  readonly states: Crash[];
  readonly statesUntilFound: number;
  count: number;
}

/** A loss that outlives the return says more than the same loss within the operation. */
function saysMore(failure: Failure, { cause, returned }: Diagnosis): boolean {
  return failure.check === 'durability' && !failure.isUndone && cause.kind === 'lost' && !returned;
}

/** Gathers the failing states of one operation under their root causes. */
export class CrashVerdicts {
  private readonly diagnosed = new Map<string, Diagnosed>();
  private readonly former: Diagnosis[] = [];
  private readonly diagnostician: Diagnostician;
  private readonly search: FaultSearch;
  private readonly test: PlanTest;
  private readonly results = new Map<string, Failure | undefined>();

  constructor(
    private readonly analysed: AnalysedTrace,
    span: Span,
    test: PlanTest,
    private readonly isRecovery = false,
  ) {
    this.test = (plan, returned) => {
      const key = this.keyOf(plan, returned);
      if (!this.results.has(key)) this.results.set(key, test(plan, returned));
      return this.results.get(key);
    };
    this.diagnostician = new Diagnostician(analysed, span, this.test);
    this.search = new FaultSearch(analysed, span, this.test, isRecovery);
  }

  /** `position` counts the states tested so far, this one included. */
  add(state: PlannedState, failure: Failure, position: number): void {
    this.results.set(this.keyOf(state, state.returned), failure);
    const { former, isNew } = this.formerDiagnosis(state, failure);
    const entries = [...this.diagnosed.values()];
    const losses = entries.filter(
      ({ diagnosis }) =>
        diagnosis.cause.kind === 'lost' &&
        diagnosis.failure.isUndone === failure.isUndone &&
        !saysMore(failure, diagnosis),
    );
    const { plan, mended } = this.withoutLosses(state, losses);
    const remaining = this.test(plan, state.returned);
    const known = remaining
      ? entries.findLast((entry) => this.covers(entry, plan, remaining))
      : (mended.findLast(({ diagnosis }) => isSameFamily(diagnosis.failure, failure)) ?? mended.at(-1));
    if (known) {
      known.count++;
      if (known.states.length < MAX_STATES_KEPT) known.states.push(state);
      if (former && isNew) known.former.add(former);
    }
    if (known || !remaining) return;
    const diagnoses = this.search.diagnose(plan, state.returned, remaining);
    for (const diagnosis of diagnoses) {
      const key = JSON.stringify([diagnosis.cause, diagnosis.failure.check, diagnosis.behind?.cause]);
      const entry: Diagnosed = this.diagnosed.get(key) ?? {
        diagnosis,
        former: new Set(former && [former]),
        states: [state],
        failures: [],
        statesUntilFound: position,
        count: 0,
      };
      this.diagnosed.set(key, entry);
      if (diagnosis !== diagnoses.at(-1)) continue;
      if (former && isNew) entry.former.add(former);
      entry.failures.push(remaining);
      entry.count++;
    }
  }

  findings(crashFindings: CrashFindings): RawFinding[] {
    const { narrator } = this.analysed.model;
    return [...this.diagnosed.values()].map(({ diagnosis, former, states, statesUntilFound, count }) => ({
      ...crashFindings.bug(this.placed(narrator ? likeliest(narrator, diagnosis, this.test, states) : diagnosis), [
        ...former,
      ]),
      statesUntilFound,
      count: Math.max(count, 1),
    }));
  }

  /** Once a recovery has made the image bad with no store lost, what fails after that store follows from it. */
  private placed(diagnosis: Diagnosis): Diagnosis {
    if (!this.isRecovery) return diagnosis;
    let [first, time] = [diagnosis, diagnosis.plan.point.time];
    for (const { diagnosis: other } of this.diagnosed.values()) {
      if (other.cause.kind === 'window' && other.plan.point.time < time) [first, time] = [other, other.plan.point.time];
    }
    return first === diagnosis ? diagnosis : { ...diagnosis, behind: first };
  }

  private keyOf(plan: Plan, returned: boolean): string {
    return `${this.analysed.hashOf(plan)} ${returned}`;
  }

  /** Keeps the stores whose loss is known to do damage, and their like in a loop. What still fails is another fault. */
  private withoutLosses({ point, kept }: Plan, losses: readonly Diagnosed[]): { plan: Plan; mended: Diagnosed[] } {
    const { trace, model } = this.analysed;
    const isOnFiles = model.narrator !== undefined;
    const callOf = (store: number): number => (isOnFiles ? trace.callKeyOf(store) : trace.path[store]);
    const lost = point.stores.filter((store) => store.matters && point.fate(kept, store) !== 'kept');
    let keptNow: Uint8Array = kept.slice();
    const mended = losses.filter(({ diagnosis: { cause } }) => {
      const paths = new Set(cause.kind === 'lost' ? cause.stores.map((store) => callOf(store)) : []);
      const culprits = lost.filter(({ event }) => paths.has(callOf(event)));
      keptNow = keepAll(point, keptNow, culprits);
      return culprits.length > 0;
    });
    return { plan: { point, kept: keptNow }, mended };
  }

  /** Whether the state lies in a stretch of bad images that has been seen to fail in just this way. */
  private covers({ diagnosis: { cause }, failures }: Diagnosed, plan: Plan, failure: Failure): boolean {
    if (cause.kind === 'lost') return false;
    if (cause.kind === 'inherited')
      return failures.some((other) => isSameSymptom(other, failure) && other.message === failure.message);
    const time = this.diagnostician.afterLastKept(plan);
    const isClosed = cause.kind === 'window' && cause.closer !== undefined && time > cause.closer;
    return time > (cause.opener ?? -1) && !isClosed && failures.some((other) => isSameSymptom(other, failure));
  }

  private formerDiagnosis(state: PlannedState, failure: Failure): { former?: Diagnosis; isNew: boolean } {
    // No baseline of version 1 knows such a medium.
    if (this.analysed.model.narrator) return { isNew: false };
    const known =
      this.former.findLast((diagnosis) => explains(diagnosis, state, failure)) ??
      (this.former.length < FORMER_DIAGNOSES
        ? undefined
        : this.former.findLast((diagnosis) => isSameFamily(diagnosis.failure, failure)));
    if (known && !saysMore(failure, known)) return { former: known, isNew: false };
    const former = this.diagnostician.diagnose(state, state.returned, failure);
    this.former.push(former);
    return { former, isNew: true };
  }
}
