import { InputError } from '../../../annotations/input-error.js';
import { suggest } from '../../contract/suggest.js';
import { requireSupported } from '../../contract/target.js';
import { member } from './data/print.js';
import { isArbitrary } from './sample.js';

const OPTIONAL_FUNCTIONS = ['format', 'unmount', 'invariant', 'guarantee', 'isRefusal', 'owns', 'audit'];
const KEYS = [
  ...['name', 'description', 'medium', 'deviceSize', 'mount', 'operations', 'observe', ...OPTIONAL_FUNCTIONS],
  ...['reference', 'varies', 'options', 'mechanisms', 'exemptions', 'workloads', 'instrument', 'threads'],
  ...['model', 'atomicWriteBytes', 'fuel', 'crashesInFormat'],
];

type Fields = Readonly<Record<string, unknown>>;

function must(holds: boolean, sentence: string): asserts holds {
  if (!holds) throw new InputError(sentence);
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function requireKnownKeys(fields: Fields, known: readonly string[], owner: string): void {
  const stranger = Object.keys(fields).find((key) => !known.includes(key));
  if (stranger === undefined) return;
  throw new InputError(`${owner} has no key ${JSON.stringify(stranger)}; ${suggest(stranger, known)}`);
}

function validateOperation(operation: unknown, key: string): void {
  must(isFields(operation), `${key} must be an object, such as { run: (system) => ... }`);
  requireKnownKeys(operation, ['args', 'run', 'varies'], key);
  const { run, args = [[]], varies = false } = operation;
  must(typeof run === 'function', `${key}.run must be a function`);
  must(typeof varies === 'boolean', `${key}.varies must be true or false`);
  if (isArbitrary(args)) return;
  must(Array.isArray(args), `${key}.args must be a list of calls, such as [[1], [2]], or a fast-check arbitrary`);
  must(args.length > 0, `${key}.args lists no call; leave it out for one call with no arguments`);
  const stray = args.findIndex((call) => !Array.isArray(call));
  must(stray < 0, `${key}.args[${stray}] must be a list of arguments, as each is in [[1], [2]]`);
}

function validateReference(reference: unknown, names: readonly string[]): void {
  must(isFields(reference), 'reference must be an object with initial and operations');
  requireKnownKeys(reference, ['initial', 'operations'], 'reference');
  const { operations } = reference;
  must('initial' in reference, 'reference.initial must be the state of a new system');
  must(isFields(operations), 'reference.operations must be an object with a function for each operation');
  requireKnownKeys(operations, names, 'reference.operations');
  for (const name of names) {
    const isGiven = Object.hasOwn(operations, name) && typeof operations[name] === 'function';
    must(isGiven, `reference.operations${member(name)} must be a function`);
  }
}

/** Throws an InputError that names the key. The keys that all domains share are checked with theirs. */
export function validateDefinition(definition: unknown): void {
  must(isFields(definition), 'defineSystem takes an object with name, deviceSize, mount, operations and observe');
  requireSupported(definition);
  requireKnownKeys(definition, KEYS, 'a system');
  const { deviceSize, operations, reference, model, varies = false } = definition;
  must(
    definition.medium === 'files' || ['number', 'function'].includes(typeof deviceSize),
    'deviceSize must be a number of bytes, such as 4096',
  );
  for (const key of ['mount', 'observe', ...OPTIONAL_FUNCTIONS.filter((one) => definition[one] !== undefined)]) {
    must(
      typeof definition[key] === 'function',
      `${key} ${definition[key] === undefined ? 'is missing, and ' : ''}must be a function`,
    );
  }
  must(Object(model) !== model, 'model names the persistency model; a reference model goes under the key reference');
  must(typeof varies === 'boolean', 'varies must be true or false');
  must(
    isFields(operations) && Object.keys(operations).length > 0,
    'operations must be an object with at least one operation, such as { clear: { run: (system) => ... } }',
  );
  for (const [name, operation] of Object.entries(operations)) validateOperation(operation, `operations${member(name)}`);
  if (reference !== undefined) validateReference(reference, Object.keys(operations));
}
