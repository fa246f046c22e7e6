import type { Capabilities, Domain, Suite } from '../../contract/domain.js';
import type { AnyStore, KeyValueGuarantee } from './contract.js';
import { isMerelyUndone, judge, validateGuarantee } from './judge.js';
import { INTEGER_KEYS, STRING_KEYS } from './keys.js';
import { observe } from './observe.js';
import { type Dialect, type KeyValueOperation, simplerThan, type Traits } from './operation.js';
import { describeEnd, partners } from './partners.js';
import { outlookOf, probe } from './probe.js';
import { ReferenceMap } from './reference-map.js';
import { room } from './room.js';
import { sequel } from './sequel.js';
import { KeyValueSession } from './session.js';
import { type KeyValueState, render } from './state.js';
import { looksLikeWorkload, parse } from './text/parse.js';
import { describe, print } from './text/print.js';
import { boundedSuite } from './workloads/bounded.js';
import { extendedSuite } from './workloads/extended.js';
import { familiesOf } from './workloads/families.js';
import { randomWorkload } from './workloads/random.js';

type KeyValueDomain = Domain<AnyStore, KeyValueOperation, KeyValueState, KeyValueGuarantee>;

type SuiteMaker = (traits: Traits) => Suite<KeyValueOperation>;

const UNDECLARED_TRANSACTIONS = 'transaction() was not called, as the definition does not say transactions: true';

function suitesOf(dialect: Dialect): Map<string, SuiteMaker> {
  const families = [...familiesOf(dialect).keys()];
  const parts = families.map((family) => `extended:${family}`);
  const suites = new Map<string, SuiteMaker>();
  for (const length of [1, 2, 3, 4]) suites.set(`bounded:seq${length}`, (traits) => boundedSuite(length, traits));
  suites.set('extended', (traits) => ({ ...extendedSuite(traits), parts }));
  for (const family of families) suites.set(`extended:${family}`, (traits) => extendedSuite(traits, family));
  return suites;
}

/** `settings` is a target's definition, or the `outline` that repeats what it says of keys and transactions. */
export function keyValueDomain(settings?: unknown): KeyValueDomain {
  const given = Object(settings);
  const dialect = { keys: given.keys === 'string' ? STRING_KEYS : INTEGER_KEYS, transactions: !!given.transactions };
  const { keys, transactions } = dialect;
  const suites = suitesOf(dialect);
  const requiredMethods = ['put', 'get', ...(transactions ? ['transaction'] : [])];
  const traitsOf = ({ methods, smallDeviceSize }: Capabilities): Traits => ({ methods, smallDeviceSize, ...dialect });
  return {
    name: 'key-value',
    outline: given.keys || transactions ? { keys: given.keys, transactions } : undefined,
    requiredMethods,
    methods: [...requiredMethods, 'delete', 'scan', 'sync', 'background', 'unmount', 'owns', 'audit'],
    defaultWorkloads: ['bounded:seq1', 'bounded:seq2', 'extended', 'bounded:seq3'],
    suiteNames: [...suites.keys()],
    defaultGuarantee: { durable: true },
    validateGuarantee,
    notes: ({ methods }) => (methods.has('transaction') && !transactions ? [UNDECLARED_TRANSACTIONS] : []),
    suite: (name, capabilities) => suites.get(name)?.(traitsOf(capabilities)),
    randomWorkload: (random, capabilities, parent) => randomWorkload(random, traitsOf(capabilities), parent),
    looksLikeWorkload,
    parse: (text, name) => parse(text, name, dialect),
    print,
    describe,
    simplerThan,
    session: (store) => new KeyValueSession(store),
    referenceModel: ({ after }) => new ReferenceMap((after?.state as KeyValueState | undefined)?.pairs),
    observe: (store, workload) => observe(store, workload, keys),
    render,
    judge,
    isMerelyUndone,
    outlookOf,
    probe: (store, state, workload) => probe(store, state, workload, dialect),
    sequel: (state, interrupted, capabilities) => sequel(state, interrupted, traitsOf(capabilities)),
    partners: (operation, before, capabilities) => partners(operation, before, traitsOf(capabilities)),
    describeEnd: (_, outcome, result) => describeEnd(outcome, result as KeyValueState | undefined),
    room: (store, state, capabilities) => room(store, state, traitsOf(capabilities)),
  };
}
