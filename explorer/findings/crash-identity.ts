import { type Fault, LEFT_IN_FLIGHT, type RuleHit } from '../../tracer/blame.js';
import type { Span } from '../../tracer/trace.js';
import type { AnalysedTrace } from '../plans/analysed-trace.js';
import { Blame } from './blame.js';
import type { Cause, Diagnosis } from './diagnosis.js';
import type { FindingWriter } from './finding-writer.js';
import { FormerIds } from './former-ids.js';
import type { RawFinding } from './raw-finding.js';
import { damageKey, symptomOf } from './symptom.js';
import type { BrokenInvariant } from './trace-findings.js';

type Identity = Pick<RawFinding, 'id' | 'routes' | 'formerIds' | 'supersedes' | 'formerlySupersedes'>;

/** Tells which fault a diagnosis of one operation stands for, and which other findings are that fault too. */
export class CrashIdentities {
  private readonly blame: Blame;
  private readonly former: FormerIds;

  constructor(
    private readonly writer: FindingWriter,
    private readonly analysed: AnalysedTrace,
    private readonly span: Span,
    private readonly broken: readonly BrokenInvariant[],
  ) {
    this.blame = new Blame(writer, analysed.facts);
    this.former = new FormerIds(writer, analysed.facts);
  }

  bug(diagnosis: Diagnosis, former: readonly Diagnosis[]): Identity {
    const { cause, failure, behind } = diagnosis;
    const fault = this.faultOf(diagnosis);
    const keys = this.provenWarnings(diagnosis, this.blame).map(({ key }) => key);
    if (cause.kind === 'lasting' && !behind) keys.push(damageKey(failure.check, symptomOf(failure)));
    // Where one fault has one name however it shows, a later operation that tears the same store adds nothing.
    const own = behind && this.blame.order.halfway && fault.key !== this.faultOf(behind).key;
    if (own) keys.push(fault.key);
    const repairs = this.oneOfEachKind(behind ? [] : (diagnosis.repairs ?? []));
    keys.push(...repairs.map((store) => this.blame.window(store, store).key).filter((key) => key !== fault.key));
    const formerIds = former.map((one) => this.former.bug(one, this.span, this.provedBy(one.cause)[0]?.violation));
    return {
      ...this.writer.identify(behind ? { key: this.faultOf(behind).key, route: `then ${fault.route}` } : fault),
      formerIds: [...new Set(formerIds)],
      supersedes: [...new Set(keys)].map((key) => this.writer.faultIdOf(key)),
      formerlySupersedes: [...new Set(former.flatMap((one) => this.provenWarnings(one, this.former)))],
    };
  }

  contradiction(store: number): Identity {
    return { ...this.writer.identify(this.blame.contradiction(store)), formerIds: [this.former.contradiction(store)] };
  }

  provedBy(cause: Cause): BrokenInvariant[] {
    const culprits = cause.kind === 'lost' ? cause.stores : cause.kind === 'inherited' ? [] : [cause.opener];
    return this.broken.filter(({ instance }) => instance.members.some(({ store }) => culprits.includes(store)));
  }

  private provenWarnings<Name>({ cause, plan }: Diagnosis, namer: WarningNamer<Name>): Name[] {
    const proved = this.provedBy(cause);
    const inFlight = cause.kind === 'lost' ? [...cause.stores, ...this.overtakenIn(proved)] : [];
    const involved = cause.kind === 'lost' ? plan.point.stores.map(({ event }) => event) : [];
    return [
      ...proved.map(({ violation }) => namer.violation(violation)),
      ...this.oneOfEachKind(inFlight).map((event) => namer.traceRule({ rule: LEFT_IN_FLIGHT, event })),
      ...this.oneOfEachKind(involved).map((event) => namer.contradiction(event)),
    ];
  }

  private oneOfEachKind(stores: readonly number[]): number[] {
    const { trace, facts } = this.analysed;
    return [...new Map(stores.map((store) => [`${trace.path[store]} ${facts.types.labelOf(store)}`, store])).values()];
  }

  /** All the stores that broke the same order, of which a crash state needs to lose only one. */
  private overtakenIn(proved: readonly BrokenInvariant[]): number[] {
    const { model } = this.analysed;
    return proved.flatMap(({ instance, violation: { later = 0 } }) =>
      instance.members.map(({ store }) => store).filter((store) => store < later && !model.ordered(store, later)),
    );
  }

  private faultOf(diagnosis: Diagnosis): Fault {
    const fault = this.causeOf(diagnosis);
    const [proved] = this.provedBy(diagnosis.cause);
    return proved ? { ...fault, key: `proved ${this.blame.violation(proved.violation).key}` } : fault;
  }

  private causeOf({ cause, failure, plan }: Diagnosis): Fault {
    const { blame } = this;
    if (failure.isUndone) return blame.undone(cause.kind === 'lost' ? cause.stores[0] : undefined);
    const { order } = blame;
    if (cause.kind === 'window' && order.halfway) return order.halfway(cause.opener);
    if (cause.kind === 'lost') {
      // One missing order can do damage of every kind, so the symptom plays no part.
      const [store] = cause.stores;
      if (!order.halfway && cause.early === undefined && plan.point.time < this.span.end) return blame.torn(store);
      return blame.order.lost(store, cause.early, plan.point.time);
    }
    const damage = damageKey(failure.check, symptomOf(failure));
    if (cause.kind === 'inherited') return { key: damage, route: '' };
    if (cause.opener === undefined) return { key: `${damage} with no store`, route: 'no store' };
    if (cause.kind === 'lasting') {
      const { key, route } = blame.lasting(cause.opener);
      return { key: `${key} ${damage}`, route };
    }
    const { key, route } = blame.window(cause.opener, cause.closer);
    const hider = this.mechanismHiding(cause.opener);
    // It was for recovery to ignore or undo that store, whichever operation made it.
    return { key: hider === undefined ? key : `not hidden by ${hider}`, route: `${route} (${failure.aspect.trim()})` };
  }

  private mechanismHiding(opener: number): string | undefined {
    return this.analysed.tagged.instances.find(
      ({ finished, members }) => finished && members.some(({ store, part }) => store === opener && part === 'hidden'),
    )?.mechanism.name;
  }
}

interface WarningNamer<Name> {
  violation(violation: BrokenInvariant['violation']): Name;
  traceRule(hit: RuleHit): Name;
  contradiction(store: number): Name;
}
