import type { Domain, Workload } from '../../contract/domain.js';
import { endingIn, isOverlap, overlapIn } from '../../contract/overlap.js';
import { judgeOverlap } from './judge.js';
import { OVERLAP_SUITE, overlapSuite } from './suite.js';
import { parseWithOverlap, printWithOverlap } from './text.js';

/** The outline of a domain with threads. */
export interface ThreadedOutline {
  readonly threaded: { readonly outline?: unknown };
}

export function isThreaded(outline: unknown): outline is ThreadedOutline {
  return typeof outline === 'object' && outline !== null && 'threaded' in outline;
}

const plainForms = new WeakMap<Workload, Workload>();

/** With an overlap as one operation after the other, which is all that the domain inside knows. */
function plain(workload: Workload): Workload {
  const { after } = workload;
  const overlap = overlapIn(workload);
  if (!overlap && !(after && overlapIn(after.workload))) return workload;
  let form = plainForms.get(workload);
  if (!form) {
    form = overlap ? endingIn(workload, ...overlap.pair) : workload;
    if (after) form = { ...form, after: { ...after, workload: plain(after.workload) } };
    plainForms.set(workload, form);
  }
  return form;
}

/** Any domain, with operations that overlap. */
export function withThreads(domain: Domain): Domain {
  return {
    ...domain,
    outline: { threaded: { outline: domain.outline } } satisfies ThreadedOutline,
    defaultWorkloads: [...domain.defaultWorkloads, OVERLAP_SUITE],
    suiteNames: [...domain.suiteNames, OVERLAP_SUITE, ...domain.suiteNames.map((name) => `${OVERLAP_SUITE}:${name}`)],
    suite: (name, capabilities) => overlapSuite(domain, name, capabilities) ?? domain.suite(name, capabilities),
    parse: (text, name) => parseWithOverlap(domain, text, name),
    print: (workload) => printWithOverlap(domain, workload),
    describe: (operation) =>
      isOverlap(operation)
        ? operation.pair.map((one) => domain.describe(one)).join(' with ')
        : domain.describe(operation),
    simplerThan: (operation) => (isOverlap(operation) ? [] : (domain.simplerThan?.(operation) ?? [])),
    referenceModel: (workload) => domain.referenceModel(plain(workload)),
    observe: (system, workload) => domain.observe(system, plain(workload)),
    probe: (system, state, workload) => domain.probe(system, state, plain(workload)),
    sequel: (state, { workload, index }, capabilities) =>
      domain.sequel(state, { workload: plain(workload), index }, capabilities),
    judge(state, context) {
      const operation = context.operations[context.index];
      return context.overlap && isOverlap(operation)
        ? judgeOverlap(domain, state, operation, context.overlap)
        : domain.judge(state, context);
    },
  };
}
