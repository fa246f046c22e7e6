import { hex } from '../../checker/ranges.js';
import type { Plan } from '../../tracer/crash-point.js';
import type { Span } from '../../tracer/trace.js';
import type { Location, Reproduction } from '../contract/report.js';
import type { Failure } from '../execution/failure.js';
import type { AnalysedTrace } from '../plans/analysed-trace.js';
import { crashStateOf } from '../plans/crash-state.js';
import { CrashIdentities } from './crash-identity.js';
import type { Cause, Diagnosis } from './diagnosis.js';
import { type FindingWriter, locateFrames } from './finding-writer.js';
import { missingOrderOf } from './missing-order.js';
import { narrate } from './narration.js';
import type { RawFinding } from './raw-finding.js';
import { type BrokenInvariant, invariantOf, type Origin } from './trace-findings.js';

const MAX_LOST_LOCATIONS = 8;

/** Writes the findings that have a crash state, for one operation. */
export class CrashFindings {
  private readonly identities: CrashIdentities;

  constructor(
    private readonly writer: FindingWriter,
    private readonly analysed: AnalysedTrace,
    private readonly span: Span,
    private readonly origin: Origin,
    broken: readonly BrokenInvariant[],
  ) {
    this.identities = new CrashIdentities(writer, analysed, span, broken);
  }

  /** `former` are the diagnoses that give its former ids. */
  bug(diagnosis: Diagnosis, former: readonly Diagnosis[] = [diagnosis]): RawFinding {
    const { plan, returned, failure, cause } = diagnosis;
    const proved = this.identities.provedBy(cause);
    const { narrator } = this.analysed.model;
    return {
      ...this.identities.bug(diagnosis, former),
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
      ...(narrator && narrate(narrator, this.writer, this.analysed.facts, diagnosis)),
    };
  }

  private missingOrderIn(cause: Cause, { point }: Plan): RawFinding['missingOrder'] {
    if (cause.kind !== 'lost') {
      // A file that is emptied and then filled can be written elsewhere. Memory has no such repair.
      const opener = cause.kind === 'window' && this.analysed.model.narrator ? cause.opener : undefined;
      if (opener === undefined) return undefined;
      const order = missingOrderOf(this.writer, this.analysed.facts, opener, undefined, point.time);
      return order && { ...order, need: 'atomicity' };
    }
    const { stores } = cause;
    // No ordering point keeps the crash from tearing the store that it interrupts. That one has to wait for the others.
    const isInterrupted = stores.length > 1 && stores.at(-1) === point.time - 1;
    const [store, before] = isInterrupted ? stores.slice(-2) : [stores[stores.length - 1], cause.early];
    return missingOrderOf(this.writer, this.analysed.facts, store, before, point.time);
  }

  contradiction(
    plan: Plan,
    returned: boolean,
    store: number,
    verdict: 'before' | 'after',
    address: number,
  ): RawFinding {
    const { facts } = this.analysed;
    const what = facts.types.labelOf(store) ?? `the memory at ${hex(address)}`;
    const [looks, holds, should] = verdict === 'before' ? ['undone', 'new', 'old'] : ['done', 'old', 'new'];
    return {
      ...this.identities.contradiction(store),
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

  private locationsOf(plan: Plan, returned: boolean, cause: Cause, failure: Failure): Location[] {
    const { writer } = this;
    const { facts } = this.analysed;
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
    const kept = cause.early === undefined || failure.isUndone ? [] : writer.locate(facts, cause.early, 'kept');
    return [...lost, ...kept, ...thrown, ...crash];
  }

  private crashLocation({ point }: Plan, returned: boolean): Location[] {
    const time = returned ? undefined : this.analysed.model.crashTimes({ start: point.time, end: this.span.end })[0];
    return time === undefined || time >= this.span.end ? [] : this.writer.locate(this.analysed.facts, time, 'crash');
  }
}
