// The ids that baselines of version 1 hold. Nothing here may change, or those files stop accepting their findings.

import type { Violation } from '../../checker/instance.js';
import type { TraceFacts } from '../../checker/trace-facts.js';
import type { RuleHit } from '../../tracer/blame.js';
import type { Span } from '../../tracer/trace.js';
import { familyOf } from '../execution/failure.js';
import { Blame } from './blame.js';
import type { Diagnosis } from './diagnosis.js';
import type { FindingWriter } from './finding-writer.js';
import { symptomOf } from './symptom.js';

export class FormerIds {
  private readonly blame: Blame;

  constructor(
    private readonly writer: FindingWriter,
    private readonly facts: TraceFacts,
  ) {
    this.blame = new Blame(writer, facts);
  }

  bug(diagnosis: Diagnosis, span: Span, proved: Violation | undefined): string {
    const { cause, failure } = diagnosis;
    const key = proved ? this.violationKey(proved) : this.causeKey(diagnosis, span);
    return this.writer.idOf(cause.kind === 'lost' ? 'lost' : familyOf(failure.check), key);
  }

  violation(violation: Violation): string {
    return this.writer.idOf('invariant', this.violationKey(violation));
  }

  contradiction(store: number): string {
    const { writer, facts } = this;
    return writer.idOf('unprotected-store', writer.functionKey(facts, store), facts.types.labelOf(store) ?? '');
  }

  traceRule(hit: RuleHit): string {
    return this.writer.idOf(hit.rule, this.blame.order.formerRule(hit));
  }

  private violationKey({ title, blame }: Violation): string {
    return `${title} @ ${this.writer.siteKey(this.facts, blame)}`;
  }

  private causeKey({ cause, failure, plan }: Diagnosis, span: Span): string {
    const { writer, facts } = this;
    if (cause.kind === 'window' && !failure.frames)
      return `window ${writer.siteKey(facts, cause.opener)} ${this.blame.structOf(cause.opener)}`;
    if (cause.kind !== 'lost') return symptomOf(failure);
    const [store] = cause.stores;
    if (cause.early === undefined && plan.point.time < span.end) return `torn ${writer.siteKey(facts, store)}`;
    return this.blame.order.formerLost(store, cause.early, plan.point.time);
  }
}
