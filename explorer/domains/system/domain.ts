import {
  type Capabilities,
  type Domain,
  type DomainContext,
  type Mismatch,
  NO_STATE,
  OK,
} from '../../contract/domain.js';
import type { Target } from '../../contract/target.js';
import type { AnyDefinition } from './contract.js';
import { copyOf } from './data/copy.js';
import { wordOrQuoted } from './data/print.js';
import { DEFAULT_GUARANTEE, type FullGuarantee, isMerelyUndone, judge, validateGuarantee } from './judge.js';
import { METHODS, type OwnSystem } from './mounted.js';
import { type Call, isCall, type SystemOperation } from './operation.js';
import { type Outline, outlineOf } from './outline.js';
import { Reference } from './reference.js';
import { type IsRefusal, refusalTest } from './refusal.js';
import { sequelCalls, tour } from './sequel/calls.js';
import { compareSequel } from './sequel/compare.js';
import { SystemSession } from './session.js';
import { observe, render, type Snapshot, type SystemState } from './state.js';
import { describe, looksLikeWorkload, parse, print } from './text.js';
import { Workloads } from './workloads.js';

export const SYSTEM = 'system';

/** What only the loaded target can say. */
interface Conduct {
  readonly isRefusal: IsRefusal;
  varies(name: string): boolean | undefined;
  /** The state in which the reference model starts, if there is one. */
  readonly initial?: { readonly state: unknown };
}

const NOT_LOADED: Conduct = { isRefusal: () => false, varies: () => undefined };

function probe(
  system: OwnSystem,
  calls: readonly Call[],
  reference: Reference,
  isRefusal: IsRefusal,
): Mismatch | undefined {
  const session = new SystemSession(system, isRefusal, reference);
  for (const call of calls) {
    const mismatch = reference.apply(call, session.apply(call), session.result);
    if (mismatch) return mismatch;
  }
  return reference.compare(observe(system));
}

function notesOn({ operations }: Outline, { methods }: Capabilities): string[] {
  const loose = operations.filter(({ atomic }) => !atomic).map(({ name }) => wordOrQuoted(name));
  if (loose.length === 0 || methods.has('invariant')) return [];
  const state = methods.has('audit') ? 'any state that passes the audit' : 'any state';
  return [`there is no invariant, so a crash may leave ${state} in what is not atomic: ${loose.join(', ')}`];
}

/** Without `conduct`, it is good only for reading, writing and counting workloads. */
export function systemDomain(
  outline: Outline,
  { isRefusal, varies, initial }: Conduct = NOT_LOADED,
): Domain<OwnSystem, SystemOperation, SystemState, FullGuarantee> {
  const workloads = new Workloads(outline);
  const atomic = new Set(outline.operations.filter((one) => one.atomic).map(({ name }) => name));
  const promises = { isAtomic: (name: string) => atomic.has(name), remounts: outline.remounts };
  const referenceFrom = (state: SystemState | undefined): Reference =>
    new Reference(initial && (state ? { state: state.data } : initial), isRefusal);
  return {
    name: SYSTEM,
    outline,
    requiredMethods: ['run', 'observe'],
    methods: METHODS,
    defaultWorkloads: workloads.defaults,
    suiteNames: workloads.suiteNames,
    defaultGuarantee: DEFAULT_GUARANTEE,
    validateGuarantee,
    notes: (capabilities) => notesOn(outline, capabilities),
    suite: (name) => workloads.suite(name),
    randomWorkload: (random, _, parent) => workloads.random(random, parent),
    looksLikeWorkload: (text, fileName) => looksLikeWorkload(text, fileName, outline),
    parse: (text, name) => parse(text, name, outline),
    print,
    describe,
    session: (system, reference) => new SystemSession(system, isRefusal, reference as Reference | undefined),
    referenceModel: ({ after }) => referenceFrom(after?.state as SystemState | undefined),
    observe,
    render,
    identify: ({ data, text }) => (data === undefined ? NO_STATE : text),
    judge: (state, crash) => judge(state, crash, promises),
    isMerelyUndone,
    ...(outline.isCostly && { outlookOf: () => '' }),
    probe(system, state) {
      const mismatch = probe(system, tour(workloads.calls, 0, 0), referenceFrom(state), isRefusal);
      return mismatch && { ...mismatch, message: `on the recovered system, ${mismatch.message}` };
    },
    sequel: (_, interrupted) => sequelCalls(workloads.calls, interrupted),
    partners: () => workloads.alphabet,
    describeEnd(operation, outcome, result) {
      // The words of a refusal may tell of hidden state.
      if (outcome !== OK) return `is ${outcome}`;
      const { data, text } = result as Snapshot;
      return data === undefined || (isCall(operation) && varies(operation.name)) ? 'returns' : `returns ${text}`;
    },
    // A reference model has judged the results already, and only the states between them are left.
    compareSequel: ({ operations }, lived, controls, guarantee) =>
      compareSequel(operations.filter(isCall), lived, initial ? () => [] : controls, { varies, guarantee }),
  };
}

export function domainOfSystem(target: Target, context: DomainContext): ReturnType<typeof systemDomain> {
  const { definition } = target as Target & { readonly definition: AnyDefinition };
  const { reference, operations } = definition;
  const start = typeof reference?.initial === 'function' ? reference.initial(context.options) : reference?.initial;
  return systemDomain(outlineOf(definition, context), {
    isRefusal: refusalTest(definition, context),
    varies: (name) => operations[name].varies ?? definition.varies,
    initial: reference && { state: copyOf(start, 'reference.initial', 'state') },
  });
}
