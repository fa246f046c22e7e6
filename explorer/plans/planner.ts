import type { OwnPlan } from '../../checker/instance.js';
import type { CrashPoint, FlyingStore, Kept, Plan } from '../../tracer/crash-point.js';
import type { Span } from '../../tracer/trace.js';
import type { Distribution, Strategy } from '../contract/report.js';
import type { AnalysedTrace } from './analysed-trace.js';
import { everyCombination } from './exhaustive.js';
import { type PlannedState, StateTable } from './state-table.js';
import { halfWrittenLines, pairPlans, twoCrashPlans } from './two-crash-plans.js';

/** How far the stores of an instance that broke an invariant are explored beyond 2CP, at each crash point. */
const SUSPECT_STATES = 256;
/** Plans for one operation, as bytes of their masks plus a fixed share each. 2CP is quadratic in the stores in flight. */
const PLAN_BUDGET_BYTES = 2 ** 28;
const BYTES_PER_PLAN = 256;

export interface PlanSettings {
  readonly strategy: Strategy;
  readonly pairs: boolean;
  readonly maxStates: number;
  readonly seed: number;
  /** Which of the stores in flight get plans of their own. Default: all. */
  chooses?(store: FlyingStore, point: CrashPoint): boolean;
}

export type { PlannedState };

/** A plan that the planner did not choose, to be tested like one. */
export function asPlanned(plan: Plan, returned: boolean): PlannedState {
  return { ...plan, returned, hash: 0, chosen: [], isOwnPlan: false };
}

export interface Planning<States = StateTable> {
  /** Distinct in their image or in `returned`, in order of time. */
  readonly states: States;
  /** The bounds that cut planning short. */
  readonly bounds: readonly string[];
  readonly distribution: Distribution;
}

export function usesMechanisms(strategy: Strategy): boolean {
  return strategy === 'mech-2cp' || strategy === 'mech-exhaustive';
}

export function isExhaustive(strategy: Strategy): boolean {
  return strategy === 'exhaustive' || strategy === 'mech-exhaustive';
}

/** For the checks that cost too much to be made on every combination of stores. */
export function withTwoPlans(settings: PlanSettings): PlanSettings {
  return { ...settings, strategy: usesMechanisms(settings.strategy) ? 'mech-2cp' : '2cp', pairs: false };
}

function countIn(histogram: number[], value: number): void {
  while (histogram.length <= value) histogram.push(0);
  histogram[value]++;
}

class Planner implements Planning {
  readonly states: StateTable;
  readonly bounds: string[] = [];
  readonly distribution = { inFlight: [] as number[], unprotected: [] as number[] };
  private budget = PLAN_BUDGET_BYTES;

  constructor(
    private readonly analysed: AnalysedTrace,
    private readonly span: Span,
    private readonly settings: PlanSettings,
  ) {
    this.states = new StateTable((time) => analysed.pointAt(time), span.end);
  }

  run(): Planning {
    const { analysed, span } = this;
    const ownPlans = usesMechanisms(this.settings.strategy)
      ? analysed.tagged.plans.filter(({ anchor }) => span.start <= anchor && anchor < span.end)
      : [];
    let next = 0;
    for (const time of analysed.model.crashTimes(span)) {
      for (; next < ownPlans.length && ownPlans[next].time <= time; next++) this.addOwnPlan(ownPlans[next], time);
      this.planAt(analysed.pointAt(time));
      if (this.budget > 0) continue;
      this.meetBound('an operation had too many crash plans to hold, so its last ones were not tested');
      break;
    }
    return this;
  }

  private meetBound(bound: string): void {
    if (!this.bounds.includes(bound)) this.bounds.push(bound);
  }

  private add(point: CrashPoint, kept: Kept, chosen?: number, isOwnPlan = false): void {
    this.addState(point, kept, chosen, isOwnPlan);
    const variant = point.variantOf?.(kept);
    if (variant) this.addState(point, variant, chosen, isOwnPlan);
  }

  private addState(point: CrashPoint, kept: Kept, chosen: number | undefined, isOwnPlan: boolean): void {
    this.budget -= kept.length + BYTES_PER_PLAN;
    const plan = { point, kept };
    this.states.add(plan, this.analysed.hashOf(plan), chosen, isOwnPlan);
  }

  private addOwnPlan({ time, anchor, lost, torn, tornAt }: OwnPlan, nextCrashTime: number): void {
    // It is placed at an ordering point, like every other plan, unless that would make it a crash after the return.
    const point = this.analysed.pointAt(nextCrashTime === this.span.end ? time : nextCrashTime);
    const kept = point.allKept();
    for (const store of point.stores) {
      if (store.event >= time || store.event === lost) point.lose(kept, store);
      else if (store.event === torn) {
        const [end, start, middle = end] = point.sampleTears(store, this.settings.seed);
        point.lose(kept, store, { end, start, middle }[tornAt ?? 'end']);
      }
    }
    this.add(point, kept, undefined, true);
    const alone = this.withoutUnprotected(point, kept, anchor);
    if (alone) this.add(point, alone, undefined, true);
  }

  /** A mechanism may rely on stores that no declaration orders before it, and their own two plans never stop it halfway. */
  private withoutUnprotected(point: CrashPoint, kept: Kept, anchor: number): Kept | undefined {
    const stays = ({ event }: FlyingStore): boolean => event === anchor || this.analysed.tagged.isProtected(event);
    if (point.stores.every((store) => stays(store) || !store.matters)) return undefined;
    const alone = point.nothingKept();
    for (const store of point.stores) if (stays(store)) point.keep(alone, store, kept.subarray(store.first, store.end));
    return alone;
  }

  private planAt(point: CrashPoint): void {
    const { tagged } = this.analysed;
    const { strategy, seed, pairs, maxStates } = this.settings;
    const trustsMechanisms = usesMechanisms(strategy);
    const unprotected = point.stores.filter((store) => !trustsMechanisms || !tagged.isProtected(store.event));
    const critical = unprotected.filter((store) => store.matters && (this.settings.chooses?.(store, point) ?? true));
    if (point.stores.length > 0) {
      countIn(this.distribution.inFlight, point.stores.length);
      countIn(this.distribution.unprotected, unprotected.length);
    }
    for (const kept of point.ownPlans?.() ?? []) if (this.budget > 0) this.add(point, kept);
    if (point.time === this.span.end) {
      this.add(point, point.nothingKept());
      this.add(point, point.allKept());
    }
    const worthwhile = point.worthPlanning?.();
    for (const store of critical) {
      if (this.budget <= 0) return;
      if (worthwhile?.has(store) === false) continue;
      for (const kept of twoCrashPlans(point, store, seed)) this.add(point, kept, store.event);
    }
    const halfWritten = halfWrittenLines(point, critical);
    if (halfWritten) this.add(point, halfWritten);
    const suspects = trustsMechanisms ? critical.filter((store) => tagged.isSuspect(store.event)) : [];
    if (suspects.length > 1) {
      // Latest first: an order breaks between the end of one phase and the start of the next.
      this.addUpTo(SUSPECT_STATES, point, pairPlans(point, suspects.toReversed(), seed));
      this.addUpTo(SUSPECT_STATES, point, this.combinations(point, suspects));
    }
    if (pairs && !this.addUpTo(maxStates, point, pairPlans(point, critical, seed))) {
      this.meetBound(`a crash point had more than ${maxStates} plans for pairs of stores (--max-states)`);
    }
    if (
      isExhaustive(strategy) &&
      critical.length > 0 &&
      !this.addUpTo(maxStates, point, this.combinations(point, critical))
    ) {
      this.meetBound(`a crash point had more than ${maxStates} reachable states (--max-states)`);
    }
  }

  private *combinations(point: CrashPoint, stores: readonly FlyingStore[]): Generator<Kept> {
    const free = new Set(stores);
    yield* everyCombination(point, free, true, this.settings.seed);
    if (point.stores.some((store) => store.matters && !free.has(store))) {
      yield* everyCombination(point, free, false, this.settings.seed);
    }
  }

  /** False if there were more than `limit`. */
  private addUpTo(limit: number, point: CrashPoint, plans: Iterable<Kept>): boolean {
    let count = 0;
    for (const kept of plans) {
      if (++count > limit) return false;
      if (this.budget <= 0) break;
      this.add(point, kept);
    }
    return true;
  }
}

/** The crash states to test in one operation. */
export function planStates(analysed: AnalysedTrace, span: Span, settings: PlanSettings): Planning {
  return new Planner(analysed, span, settings).run();
}
