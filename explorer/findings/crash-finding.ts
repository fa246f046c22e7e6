import { hex } from '../../checker/ranges.js';
import type { Span } from '../../checker/trace-facts.js';
import type { Location, Reproduction } from '../contract/report.js';
import { type Failure, familyOf } from '../execution/failure.js';
import { crashStateOf } from '../plans/crash-state.js';
import type { Plan, Scene } from '../plans/scene.js';
import type { Cause, Diagnosis } from './diagnosis.js';
import { type FindingWriter, locateFrames } from './finding-writer.js';
import { missingOrderOf } from './missing-order.js';
import type { RawFinding } from './raw-finding.js';
import {
  type BrokenInvariant,
  invariantOf,
  type Origin,
  traceRuleId,
  unflushedKey,
  violationKey,
} from './trace-findings.js';

const MAX_LOST_LOCATIONS = 8;

/** Names a fault by where it was thrown and what kind it is. */
export function faultKey(failure: Failure): string {
  const [frame] = failure.frames?.() ?? [];
  // Where a loop runs out of fuel is a matter of chance.
  return frame && !failure.isRunaway ? `${frame.file}#${frame.function} ${failure.aspect}` : failure.aspect;
}

/** Writes the findings that have a crash state, for one operation. */
export class CrashFindings {
  constructor(
    private readonly writer: FindingWriter,
    private readonly scene: Scene,
    private readonly span: Span,
    private readonly origin: Origin,
    private readonly broken: readonly BrokenInvariant[],
  ) {}

  bug({ plan, returned, failure, cause }: Diagnosis): RawFinding {
    const { writer } = this;
    const { facts } = this.scene;
    const proved = this.provedBy(cause);
    const key = proved[0] ? violationKey(writer, facts, proved[0].violation) : this.keyOf(cause, failure, plan);
    const unflushed = cause.kind === 'lost' ? [...cause.stores, ...this.overtakenIn(proved)] : [];
    const involved = cause.kind === 'lost' ? plan.point.stores.map(({ event }) => event) : [];
    return {
      // One missing flush or fence can do damage of every kind.
      id: writer.idOf(cause.kind === 'lost' ? 'lost' : familyOf(failure.check), key),
      severity: 'bug',
      check: failure.check,
      message: failure.message,
      operation: this.origin.operation,
      expected: failure.expected,
      found: failure.found,
      locations: this.locationsOf(plan, returned, cause, failure),
      count: 1,
      statesUntilFound: 0,
      invariant: proved[0] && invariantOf(proved[0]),
      reproduction: this.reproductionOf(plan, returned),
      missingOrder: this.missingOrderIn(cause, plan),
      supersedes: [
        ...proved.map(({ violation }) => writer.idOf('invariant', violationKey(writer, facts, violation))),
        ...new Set(unflushed.map((event) => traceRuleId(writer, facts, { rule: 'unflushed-store', event }))),
        ...new Set(involved.map((event) => this.contradictionId(event))),
      ],
    };
  }

  private missingOrderIn(cause: Cause, { point }: Plan): RawFinding['missingOrder'] {
    if (cause.kind !== 'lost') return undefined;
    const { stores } = cause;
    // No fence keeps the crash from tearing the store that it interrupts. That one has to wait for the others.
    const isInterrupted = stores.length > 1 && stores.at(-1) === point.time - 1;
    const [store, before] = isInterrupted ? stores.slice(-2) : [stores[stores.length - 1], cause.early];
    return missingOrderOf(this.writer, this.scene.facts, store, before, point.time);
  }

  private contradictionId(store: number): string {
    const { writer } = this;
    const { facts } = this.scene;
    return writer.idOf('unprotected-store', writer.functionKey(facts, store), facts.types.labelOf(store) ?? '');
  }

  contradiction(
    plan: Plan,
    returned: boolean,
    store: number,
    verdict: 'before' | 'after',
    address: number,
  ): RawFinding {
    const { facts } = this.scene;
    const what = facts.types.labelOf(store) ?? `the memory at ${hex(address)}`;
    const [looks, holds, should] = verdict === 'before' ? ['undone', 'new', 'old'] : ['done', 'old', 'new'];
    return {
      id: this.contradictionId(store),
      severity: 'warning',
      check: 'unprotected-store',
      message: `after recovery ${this.origin.operation} looks ${looks}, but ${what} holds its ${holds} value`,
      operation: this.origin.operation,
      expected: `the ${should} value at ${hex(address)}, or recovery to rewrite it`,
      found: `the ${holds} value`,
      locations: [
        ...this.writer.locate(facts, store, verdict === 'before' ? 'kept' : 'lost'),
        ...this.crashLocation(plan, returned),
      ],
      count: 1,
      statesUntilFound: 0,
      reproduction: this.reproductionOf(plan, returned, store),
    };
  }

  private reproductionOf(plan: Plan, returned: boolean, event?: number): Reproduction | undefined {
    const base = this.origin.reproduction();
    return base && { returned, ...base, crashes: [...base.crashes, crashStateOf(plan)], event };
  }

  private provedBy(cause: Cause): BrokenInvariant[] {
    const culprits = cause.kind === 'lost' ? cause.stores : cause.kind === 'inherited' ? [] : [cause.opener];
    return this.broken.filter(({ instance }) => instance.members.some(({ store }) => culprits.includes(store)));
  }

  /** All the stores that broke the same order, of which a crash state needs to lose only one. */
  private overtakenIn(proved: readonly BrokenInvariant[]): number[] {
    const { model } = this.scene;
    return proved.flatMap(({ instance, violation: { later = 0 } }) =>
      instance.members.map(({ store }) => store).filter((store) => store < later && !model.ordered(store, later)),
    );
  }

  /** A missing fence is known by the flush that it should follow, and a missing flush by the stores that lack it. */
  private keyOf(cause: Cause, failure: Failure, plan: Plan): string {
    const { writer } = this;
    const { facts, model } = this.scene;
    switch (cause.kind) {
      case 'lost': {
        const [store] = cause.stores;
        if (cause.early === undefined && plan.point.time < this.span.end) return `torn ${writer.siteKey(facts, store)}`;
        const flush = model.flushTimeOf(store);
        if (flush < (cause.early ?? plan.point.time)) return `unfenced ${writer.siteKey(facts, flush)}`;
        return `unflushed ${unflushedKey(writer, facts, store)}`;
      }
      case 'window':
        if (failure.frames) return faultKey(failure);
        return `window ${writer.siteKey(facts, cause.opener)} ${facts.types.typeOf(cause.opener)?.struct.name ?? ''}`;
      default:
        return faultKey(failure);
    }
  }

  private locationsOf(plan: Plan, returned: boolean, cause: Cause, failure: Failure): Location[] {
    const { writer } = this;
    const { facts } = this.scene;
    const thrown = locateFrames(failure.frames?.() ?? [], 'thrown');
    const crash = this.crashLocation(plan, returned);
    if (cause.kind !== 'lost') {
      const opener = cause.kind === 'inherited' ? undefined : cause.opener;
      const kept = opener === undefined ? [] : writer.locate(facts, opener, 'kept');
      // What is missing from a state that needs no reordering is the next store.
      const next = cause.kind === 'window' ? facts.nextChangeAfter(cause.opener, () => false) : undefined;
      const missing = next === undefined ? crash : writer.locate(facts, next, 'crash');
      return cause.kind === 'window' ? [...kept, ...missing, ...thrown] : [...thrown, ...kept, ...missing];
    }
    const lost = cause.stores.slice(0, MAX_LOST_LOCATIONS).flatMap((event) => {
      const store = plan.point.storeOf(event);
      return writer.locate(facts, event, store && plan.point.fate(plan.kept, store) === 'torn' ? 'torn' : 'lost');
    });
    const kept = cause.early === undefined ? [] : writer.locate(facts, cause.early, 'kept');
    return [...lost, ...kept, ...thrown, ...crash];
  }

  private crashLocation({ point }: Plan, returned: boolean): Location[] {
    const time = returned ? undefined : this.scene.crashTimes({ start: point.time, end: this.span.end })[0];
    return time === undefined || time >= this.span.end ? [] : this.writer.locate(this.scene.facts, time, 'crash');
  }
}
