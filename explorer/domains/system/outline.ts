import { InputError, isInputError } from '../../../annotations/input-error.js';
import { Random } from '../../../tracer/random.js';
import type { DomainContext } from '../../contract/domain.js';
import type { AnyDefinition } from './contract.js';
import { copyOf } from './data/copy.js';
import { member, print } from './data/print.js';
import { validateGuarantee } from './judge.js';
import { isArbitrary, sample } from './sample.js';

const DRAWS = 256;
const DRAWN_CALLS_IN_BOUNDED_SUITES = 3;

export interface OperationOutline {
  readonly name: string;
  /** Each as the text of its list of arguments. */
  readonly calls: readonly string[];
  /** How many of them, from the first on, the bounded suites use. */
  readonly bounded: number;
  readonly atomic: boolean;
}

/** All that workloads depend on. It is JSON, so that a thread which has not loaded the target can read and count them. */
export interface Outline {
  readonly operations: readonly OperationOutline[];
  /** False if the system buffers and has no `unmount`, so that there is no clean way to stop it. */
  readonly remounts: boolean;
  /** Set on files, where an operation costs as much as a hundred stores do. */
  readonly isCostly?: boolean;
}

function drawnCalls(args: unknown, key: string, random: Random): readonly unknown[] {
  if (!isArbitrary(args)) return args as readonly unknown[];
  try {
    return sample(args, DRAWS, random).map((value) => (Array.isArray(value) ? value : [value]));
  } catch (error) {
    throw isInputError(error) ? error : new InputError(`${key} could not be sampled: ${error}`);
  }
}

export function outlineOf(definition: AnyDefinition, { options, seed }: DomainContext): Outline {
  let buffers = false;
  const operations = Object.entries(definition.operations).map(([name, { args = [[]] }], position) => {
    const key = `operations${member(name)}.args`;
    const drawn = drawnCalls(args, key, new Random(seed, position));
    const calls = [...new Set(drawn.map((call, index) => print(copyOf(call, `${key}[${index}]`, 'argument'))))];
    const bounded = isArbitrary(args) ? Math.min(calls.length, DRAWN_CALLS_IN_BOUNDED_SUITES) : calls.length;
    const { durable, atomic } = validateGuarantee(definition.guarantee?.({ kind: name }, options));
    buffers ||= !durable;
    return { name, calls, bounded, atomic };
  });
  return {
    operations,
    remounts: !buffers || definition.unmount !== undefined,
    ...(String(definition.medium) === 'files' && { isCostly: true }),
  };
}
