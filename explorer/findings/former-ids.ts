// The ids that baselines of version 1 hold. Nothing here may change, or those files stop accepting their findings.
import type { Violation } from '../../checker/instance.js';
import type { Span, TraceFacts } from '../../checker/trace-facts.js';
import type { TraceRuleHit } from '../../checker/trace-rules.js';
import { familyOf } from '../execution/failure.js';
import type { Diagnosis } from './diagnosis.js';
import type { FindingWriter } from './finding-writer.js';
import { symptomOf } from './symptom.js';

export class FormerIds {
  constructor(
    private readonly writer: FindingWriter,
    private readonly facts: TraceFacts,
  ) {}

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

  traceRule({ rule, event }: TraceRuleHit): string {
    const { writer, facts } = this;
    return writer.idOf(rule, rule === 'unflushed-store' ? this.unflushedKey(event) : writer.siteKey(facts, event));
  }

  private violationKey({ title, blame }: Violation): string {
    return `${title} @ ${this.writer.siteKey(this.facts, blame)}`;
  }

  private unflushedKey(store: number): string {
    return `${this.writer.functionKey(this.facts, store)} ${this.structOf(store)}`;
  }

  private structOf(store: number): string {
    return this.facts.types.typeOf(store)?.struct.name ?? '';
  }

  private causeKey({ cause, failure, plan }: Diagnosis, span: Span): string {
    const { writer, facts } = this;
    if (cause.kind === 'window' && !failure.frames)
      return `window ${writer.siteKey(facts, cause.opener)} ${this.structOf(cause.opener)}`;
    if (cause.kind !== 'lost') return symptomOf(failure);
    const [store] = cause.stores;
    if (cause.early === undefined && plan.point.time < span.end) return `torn ${writer.siteKey(facts, store)}`;
    const flush = facts.model.flushTimeOf(store);
    if (flush < (cause.early ?? plan.point.time)) return `unfenced ${writer.siteKey(facts, flush)}`;
    return `unflushed ${this.unflushedKey(store)}`;
  }
}
