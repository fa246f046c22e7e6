import { type FlyingStore, keepAll, type Plan } from '../../tracer/crash-point.js';
import type { Span } from '../../tracer/trace.js';
import type { Failure } from '../execution/failure.js';
import type { AnalysedTrace } from '../plans/analysed-trace.js';
import { isSameFamily } from './symptom.js';

/** Tests a plan's image, as a crash within the operation or after its return. */
export type PlanTest = (plan: Plan, returned: boolean) => Failure | undefined;

/** The smallest crash that fails as the one found did, and what is to blame for it. */
export interface Diagnosis {
  readonly plan: Plan;
  readonly returned: boolean;
  readonly failure: Failure;
  readonly cause: Cause;
  /** The fault whose damage was there already, and of which this may be just another effect. */
  readonly behind?: Diagnosis;
  /** The stores that a recovery makes after the one that came too early. They are not at fault in any recovery. */
  readonly repairs?: readonly number[];
}

export type Cause =
  /** These stores were lost. `early`, if any, is the first kept store that makes their loss matter. */
  | { readonly kind: 'lost'; readonly stores: readonly number[]; readonly early?: number }
  /** No reordering is needed: the image is bad from this store on, until `closer` mends it. */
  | { readonly kind: 'window'; readonly opener: number; readonly closer?: number }
  /** The operation leaves a bad image even with all its stores kept. */
  | { readonly kind: 'lasting'; readonly opener?: number }
  /** The image was bad before the operation began. */
  | { readonly kind: 'inherited' };

const MAX_TESTS_OF_A_PILE = 32;

/** The first of `count` positions at which `fails`, given that the last does. Looks near the end first. */
function firstFailing(count: number, fails: (position: number) => boolean): number {
  let bad = count - 1;
  let good = -1;
  for (let stride = 1; bad - stride >= 0; stride *= 2) {
    if (!fails(bad - stride)) {
      good = bad - stride;
      break;
    }
    bad -= stride;
  }
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    if (fails(middle)) bad = middle;
    else good = middle;
  }
  return bad;
}

function isLostIn({ point, kept }: Plan, store: FlyingStore): boolean {
  return store.matters && point.fate(kept, store) !== 'kept';
}

function lostStoresOf(plan: Plan): FlyingStore[] {
  return plan.point.stores.filter((store) => isLostIn(plan, store));
}

export class Diagnostician {
  constructor(
    private readonly analysed: AnalysedTrace,
    private readonly span: Span,
    private readonly test: PlanTest,
  ) {}

  diagnose(plan: Plan, returned: boolean, failure: Failure): Diagnosis {
    const alike = (other: Plan, otherReturned: boolean): Failure | undefined => {
      const result = this.test(other, otherReturned);
      return result && isSameFamily(result, failure) ? result : undefined;
    };
    // Stores at the end that are all lost are stores that had not been issued yet.
    const time = returned ? plan.point.time : this.afterLastKept(plan);
    const whole = this.analysed.prefixPlan(time);
    const wholeFailure = alike(whole, returned);
    if (wholeFailure) return this.withoutLoss(whole, returned, wholeFailure, alike);
    const fewest = this.fewestLost(this.cutAt(plan, time), (other) => alike(other, returned) !== undefined);
    const cut = alike(fewest, false) && this.earliestCut(fewest, (other) => alike(other, false) !== undefined);
    const smallest = cut && !returned ? cut : fewest;
    const stores = lostStoresOf(smallest).map((store) => store.event);
    const early = cut ? cut.point.time - 1 : undefined;
    return {
      plan: smallest,
      returned,
      failure: alike(smallest, returned) ?? failure,
      cause: { kind: 'lost', stores, early: early === undefined || stores.includes(early) ? undefined : early },
    };
  }

  /** The time just after the last store of which the plan keeps anything. */
  afterLastKept({ point, kept }: Plan): number {
    let time = point.time;
    for (const store of this.changesBefore(point.time).toReversed()) {
      const flying = point.storeOf(store);
      if (!flying || point.fate(kept, flying) !== 'lost') return store + 1;
      time = store;
    }
    return Math.max(time, this.span.start);
  }

  private changesBefore(time: number): number[] {
    const { facts, trace } = this.analysed;
    return facts.storesBetween(this.span.start, time).filter((store) => trace.changes(store));
  }

  /** The same losses, in a crash that comes earlier. */
  private cutAt(plan: Plan, time: number): Plan {
    const point = this.analysed.pointAt(time);
    return { point, kept: point.keptAsIn(plan) };
  }

  private fewestLost(plan: Plan, fails: (plan: Plan) => boolean): Plan {
    const { point } = plan;
    const { model, trace } = this.analysed;
    const lost = lostStoresOf(plan);
    // Calls on files that are never synced pile up, and then there are too many to try one by one.
    const isPile = model.narrator !== undefined && lost.length > MAX_TESTS_OF_A_PILE / 2;
    let testsLeft = Number.POSITIVE_INFINITY;
    let best = plan;
    const tryKeeping = (stores: readonly FlyingStore[], splits = true): void => {
      if (testsLeft-- <= 0) return;
      const candidate = { point, kept: keepAll(point, best.kept.slice(), stores) };
      if (point.stores.some((store) => isLostIn(candidate, store)) && fails(candidate)) best = candidate;
      else if (splits && stores.length > 1) {
        tryKeeping(stores.slice(0, stores.length >>> 1));
        tryKeeping(stores.slice(stores.length >>> 1));
      }
    };
    if (isPile) {
      const callOf = ({ event }: FlyingStore): number => trace.callKeyOf(event);
      for (const call of new Set(lost.map(callOf)))
        tryKeeping(
          lost.filter((store) => callOf(store) === call),
          false,
        );
      testsLeft = MAX_TESTS_OF_A_PILE;
    }
    tryKeeping(lostStoresOf(best));
    return best;
  }

  private earliestCut(plan: Plan, fails: (plan: Plan) => boolean): Plan {
    const firstLost = lostStoresOf(plan)[0]?.event ?? 0;
    const cuts = this.changesBefore(plan.point.time)
      .filter((store) => store >= firstLost)
      .map((store) => store + 1);
    if (cuts.length === 0) return plan;
    return this.cutAt(plan, cuts[firstFailing(cuts.length, (position) => fails(this.cutAt(plan, cuts[position])))]);
  }

  private withoutLoss(whole: Plan, returned: boolean, failure: Failure, alike: PlanTest): Diagnosis {
    const { analysed, span } = this;
    const changes = this.changesBefore(whole.point.time);
    // Nothing was lost, yet the state is an older one: the operation never reached the device.
    if (!alike(whole, false))
      return { plan: whole, returned, failure, cause: { kind: 'lasting', opener: changes.at(-1) } };
    const times = [span.start, ...changes.map((store) => store + 1)];
    const position = firstFailing(times.length, (at) => alike(analysed.prefixPlan(times[at]), false) !== undefined);
    const plan = analysed.prefixPlan(times[position]);
    const first = { plan, returned: false, failure: alike(plan, false) ?? failure };
    if (position === 0) return { ...first, cause: { kind: 'inherited' } };
    const lasts = alike(analysed.prefixPlan(span.end), true) !== undefined;
    return { ...first, cause: { kind: lasts ? 'lasting' : 'window', opener: changes[position - 1] } };
  }
}

/** Whether a diagnosis already accounts for another failing plan of the same operation. */
export function explains({ cause, failure }: Diagnosis, { point, kept }: Plan, other: Failure): boolean {
  if (!isSameFamily(failure, other)) return false;
  const fateOf = (event: number): string => {
    const store = point.storeOf(event);
    return store ? point.fate(kept, store) : event < point.time ? 'kept' : 'unissued';
  };
  if (cause.kind === 'lost') return cause.stores.some((store) => fateOf(store) === 'lost' || fateOf(store) === 'torn');
  if (failure.aspect !== other.aspect) return false;
  return cause.kind === 'inherited' || cause.opener === undefined || fateOf(cause.opener) === 'kept';
}
