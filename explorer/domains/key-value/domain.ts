import type { Capabilities, Domain, Suite } from '../../contract/domain.js';
import type { KeyValueGuarantee, KeyValueStore } from './contract.js';
import { judge, validateGuarantee } from './judge.js';
import { observe } from './observe.js';
import type { KeyValueOperation } from './operation.js';
import { probe } from './probe.js';
import { ReferenceMap } from './reference-map.js';
import { room } from './room.js';
import { sequel } from './sequel.js';
import { KeyValueSession } from './session.js';
import { type KeyValueState, render } from './state.js';
import { looksLikeWorkload, parse } from './text/parse.js';
import { describe, print } from './text/print.js';
import { boundedSuite } from './workloads/bounded.js';
import { extendedSuite } from './workloads/extended.js';
import { FAMILIES } from './workloads/families.js';
import { randomWorkload } from './workloads/random.js';

type NamedSuite = [name: string, make: (capabilities: Capabilities) => Suite<KeyValueOperation>];

const SUITES = new Map([
  ...[1, 2, 3, 4].map((length): NamedSuite => [`bounded:seq${length}`, (target) => boundedSuite(length, target)]),
  [
    'extended',
    (target) => ({ ...extendedSuite(target), parts: [...FAMILIES.keys()].map((name) => `extended:${name}`) }),
  ] as NamedSuite,
  ...[...FAMILIES.keys()].map(
    (family): NamedSuite => [`extended:${family}`, (target) => extendedSuite(target, family)],
  ),
]);

export const keyValueDomain: Domain<KeyValueStore, KeyValueOperation, KeyValueState, KeyValueGuarantee> = {
  name: 'key-value',
  requiredMethods: ['put', 'get'],
  methods: ['put', 'get', 'delete', 'scan', 'sync', 'background', 'unmount', 'owns', 'audit'],
  defaultWorkloads: ['bounded:seq1', 'bounded:seq2', 'extended', 'bounded:seq3'],
  suiteNames: [...SUITES.keys()],
  defaultGuarantee: { durable: true },
  validateGuarantee,
  suite: (name, capabilities) => SUITES.get(name)?.(capabilities),
  randomWorkload,
  looksLikeWorkload,
  parse,
  print,
  describe,
  session: (store) => new KeyValueSession(store),
  referenceModel: ({ after }) => new ReferenceMap((after?.state as KeyValueState | undefined)?.pairs),
  observe,
  render,
  judge,
  probe,
  sequel,
  room,
};
