import type { Plan } from '../../tracer/crash-point.js';
import type { Span } from '../../tracer/trace.js';
import type { Failure } from '../execution/failure.js';
import type { AnalysedTrace } from '../plans/analysed-trace.js';
import { type Diagnosis, Diagnostician, type PlanTest } from './diagnosis.js';
import { isSameFamily, isSameSymptom } from './symptom.js';

/** So many stores on each side of a state are tried one by one, and those further away in growing strides. */
const SINGLE_STEPS = 64;
/** Each test of such a state costs as much as a thousand others. */
const SINGLE_STEPS_OF_RUNAWAY = 2;

/** The first of `count` positions at which `holds` does not, or `count`. */
function endOfRun(count: number, singleSteps: number, holds: (position: number) => boolean): number {
  let inside = -1;
  let outside = count;
  for (let stride = 1; inside < count - 1 && outside === count; stride *= inside < singleSteps ? 1 : 2) {
    const position = Math.min(inside + stride, count - 1);
    if (holds(position)) inside = position;
    else outside = position;
  }
  while (outside - inside > 1) {
    const middle = (inside + outside) >> 1;
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
  return outside;
}

/** Diagnoses the states of an operation that may have several faults, one behind another. */
export class FaultSearch {
  private knownChanges: number[] | undefined;

  constructor(
    private readonly analysed: AnalysedTrace,
    private readonly span: Span,
    private readonly test: PlanTest,
    /** A recovery that has given up its means of repair shows other damage at each step, all of one fault. */
    private readonly isRecovery: boolean,
  ) {}

  /** The fault of a failing state, and then any that the damage of that one covers up. */
  diagnose(plan: Plan, returned: boolean, failure: Failure): Diagnosis[] {
    const first = this.diagnoseWith(this.test, plan, returned, failure);
    const { kind } = first.cause;
    if (kind === 'lost') return this.withinWindow(first);
    if (this.isRecovery && kind === 'window')
      return [{ ...first, repairs: this.changes.filter((store) => store >= first.plan.point.time) }];
    // The words of an exception, such as the sum that an audit found, tell more damage from the same damage.
    const comparesWords = kind === 'inherited' && failure.frames !== undefined && !failure.isRunaway;
    const isKnown = (other: Failure): boolean =>
      isSameSymptom(first.failure, other) && (!comparesWords || other.message === first.failure.message);
    if (isKnown(failure)) return [first];
    const unlessKnown: PlanTest = (other, otherReturned) => {
      const result = this.test(other, otherReturned);
      return result && isKnown(result) ? undefined : result;
    };
    const second = this.diagnoseWith(unlessKnown, plan, returned, failure);
    // Other damage in a later operation stands for itself. The rest may well be the first fault again.
    const isOwn = kind === 'inherited' && !isSameSymptom(first.failure, second.failure);
    return [first, isOwn ? second : { ...second, behind: first }];
  }

  /** Stores that had to be atomic also fail when they are torn or reordered, and no ordering point would mend that. */
  private withinWindow(loss: Diagnosis): Diagnosis[] {
    const last = loss.plan.point.time - 1;
    if (loss.returned || last < this.span.start) return [loss];
    const before = this.analysed.prefixPlan(last);
    const failure = this.test(before, false);
    if (!failure || !isSameFamily(failure, loss.failure)) return [loss];
    const window = this.diagnoseWith(this.test, before, false, failure);
    return window.cause.kind === 'window' ? [window, { ...loss, behind: window }] : [loss];
  }

  private get changes(): number[] {
    const { facts, trace } = this.analysed;
    this.knownChanges ??= facts.storesBetween(this.span.start, this.span.end).filter((store) => trace.changes(store));
    return this.knownChanges;
  }

  /** Where no store is lost, finds both ends of the very stretch of bad images in which the state lies. */
  private diagnoseWith(test: PlanTest, plan: Plan, returned: boolean, failure: Failure): Diagnosis {
    const { analysed, span } = this;
    const diagnostician = new Diagnostician(analysed, span, test);
    const diagnosis = diagnostician.diagnose(plan, returned, failure);
    if (diagnosis.cause.kind === 'lost' || diagnosis.returned) return diagnosis;
    const { changes } = this;
    const planAfter = (stores: number): Plan =>
      analysed.prefixPlan(stores === 0 ? span.start : changes[stores - 1] + 1);
    const failureAfter = (stores: number): Failure | undefined => {
      const result = test(planAfter(stores), false);
      return result && (this.isRecovery || isSameFamily(result, failure)) ? result : undefined;
    };
    const time = returned ? plan.point.time : diagnostician.afterLastKept(plan);
    const made = changes.filter((store) => store < time).length;
    const steps = failure.isRunaway ? SINGLE_STEPS_OF_RUNAWAY : SINGLE_STEPS;
    const first = made - endOfRun(made, steps, (back) => failureAfter(made - 1 - back) !== undefined);
    const found = { plan: planAfter(first), returned: false, failure: failureAfter(first) ?? diagnosis.failure };
    if (first === 0) return { ...found, cause: { kind: 'inherited' } };
    const opener = changes[first - 1];
    const ahead = endOfRun(changes.length - made, steps, (next) => failureAfter(made + 1 + next) !== undefined);
    const closer: number | undefined = changes[made + ahead];
    const lasts = closer === undefined && diagnosis.cause.kind !== 'window';
    return { ...found, cause: lasts ? { kind: 'lasting', opener } : { kind: 'window', opener, closer } };
  }
}
