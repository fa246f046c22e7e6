import type { Instance, Violation } from '../../checker/instance.js';
import type { TraceFacts } from '../../checker/trace-facts.js';
import { LEFT_IN_FLIGHT, type RuleHit } from '../../tracer/blame.js';
import type { Invariant, Reproduction } from '../contract/report.js';
import { Blame } from './blame.js';
import type { FindingWriter } from './finding-writer.js';
import { FormerIds } from './former-ids.js';
import { missingOrderOf } from './missing-order.js';
import type { RawFinding } from './raw-finding.js';

/** Where findings are being made: an operation of a workload, with the crashes that came before this trace. */
export interface Origin {
  readonly operation: string;
  /** A function, as printing the workload is wasted on the many operations that show nothing. */
  reproduction(): Omit<Reproduction, 'returned'> | undefined;
}

export interface BrokenInvariant {
  readonly instance: Instance;
  readonly violation: Violation;
}

export function reproductionOf(origin: Origin, event?: number): Reproduction | undefined {
  const reproduction = origin.reproduction();
  return reproduction && { returned: false, ...reproduction, event };
}

export function invariantOf({ instance, violation }: BrokenInvariant): Invariant {
  const message = violation.detail ? `${violation.title}. ${violation.detail}` : violation.title;
  return { mechanism: instance.mechanism.name, rule: violation.rule, message };
}

export function invariantFinding(
  writer: FindingWriter,
  facts: TraceFacts,
  broken: BrokenInvariant,
  origin: Origin,
): RawFinding {
  const { earlier, later, blame, title } = broken.violation;
  const locations =
    earlier === undefined || later === undefined
      ? writer.locate(facts, blame, 'site')
      : [...writer.locate(facts, earlier, 'earlier'), ...writer.locate(facts, later, 'later')];
  return {
    ...writer.identify(new Blame(writer, facts).violation(broken.violation)),
    formerIds: [new FormerIds(writer, facts).violation(broken.violation)],
    severity: 'warning',
    check: 'invariant',
    message: title,
    operation: origin.operation,
    locations,
    count: 1,
    statesUntilFound: 0,
    invariant: invariantOf(broken),
    missingOrder:
      earlier !== undefined && later !== undefined && earlier < later
        ? missingOrderOf(writer, facts, earlier, later, later)
        : undefined,
    reproduction: reproductionOf(origin, blame),
  };
}

export function traceRuleFinding(writer: FindingWriter, facts: TraceFacts, hit: RuleHit, origin: Origin): RawFinding {
  const { rule, event } = hit;
  const isInFlight = rule === LEFT_IN_FLIGHT;
  return {
    ...writer.identify(new Blame(writer, facts).traceRule(hit)),
    formerIds: [new FormerIds(writer, facts).traceRule(hit)],
    severity: isInFlight ? 'warning' : 'performance',
    check: rule,
    message: facts.model.describe(hit, origin.operation, isInFlight ? facts.types.labelOf(event) : undefined),
    operation: origin.operation,
    locations: writer.locate(facts, event, 'site'),
    count: 1,
    statesUntilFound: 0,
    reproduction: reproductionOf(origin, event),
    missingOrder: isInFlight
      ? missingOrderOf(writer, facts, event, undefined, facts.operationOf(event).end)
      : undefined,
  };
}

/** One finding for each root cause, as an operation can repeat one a thousand times. */
export function traceRuleFindings(
  writer: FindingWriter,
  facts: TraceFacts,
  hits: readonly RuleHit[],
  origin: Origin,
): RawFinding[] {
  const groups = new Map<string, { first: RuleHit; count: number }>();
  for (const hit of hits) {
    const key = `${hit.rule} ${facts.trace.path[hit.event]}`;
    const group = groups.get(key) ?? { first: hit, count: 0 };
    group.count++;
    groups.set(key, group);
  }
  return [...groups.values()].map(({ first, count }) => ({ ...traceRuleFinding(writer, facts, first, origin), count }));
}
