import { inspect } from 'node:util';
import { InputError } from '../../../annotations/input-error.js';
import type { CrashContext, Judgement, Mismatch } from '../../contract/domain.js';
import { changesOneKeyAtATime, fitsKeyByKey } from '../per-key.js';
import type { KeyValueGuarantee } from './contract.js';
import { showKey } from './keys.js';
import type { KeyValueOperation } from './operation.js';
import { partialTransaction } from './partial-transaction.js';
import { areEqual, differingKeys, type KeyValueState, mismatchAt, type Pairs } from './state.js';
import { describeValue } from './value.js';

export type Crash = CrashContext<KeyValueOperation, KeyValueState, KeyValueGuarantee>;

export function validateGuarantee(value: unknown): KeyValueGuarantee {
  const { durable, leaks = false, perKey = false, ...rest } = Object(value);
  const isSound = [durable, leaks, perKey].every((flag) => typeof flag === 'boolean') && Object.keys(rest).length === 0;
  if (isSound) return value as KeyValueGuarantee;
  throw new InputError(
    `a key-value guarantee is { durable: true } or { durable: false }, perhaps with leaks: true or perKey: true, not ${inspect(value)}`,
  );
}

/** `allowed` is newest first. A key that no allowed state explains says more than one that is merely out of step. */
function explain(found: Pairs, allowed: readonly Pairs[], { operations, index }: Crash): Mismatch {
  for (let back = 0; back + 1 < allowed.length; back++) {
    const operation = operations[index - back];
    if (operation.kind !== 'transaction') continue;
    const partial = partialTransaction(operation.writes, allowed[back + 1], allowed[back], found);
    if (partial) return partial;
  }
  const differences = allowed.map((pairs) => differingKeys(pairs, found));
  const nearest = differences.reduce((best, keys, at) => (keys.length < differences[best].length ? at : best), 0);
  const damaged = differences[nearest].filter((key) => allowed.every((pairs) => pairs.get(key) !== found.get(key)));
  if (damaged.length === 0) {
    const mismatch = mismatchAt(differences[nearest], allowed[nearest], found);
    return { ...mismatch, aspect: 'order', message: `the keys fit no prefix of the workload: ${mismatch.message}` };
  }
  const mismatch = mismatchAt(damaged, allowed[nearest], found);
  const [key] = damaged;
  const choices = new Set(allowed.map((pairs) => describeValue(key, pairs.get(key))).reverse());
  const [, ...otherKeys] = mismatch.expected.split('\n');
  return { ...mismatch, expected: [`key ${showKey(key)}: ${[...choices].join(', or ')}`, ...otherKeys].join('\n') };
}

function allowedIn(crash: Crash): Pairs[] {
  const allowed: Pairs[] = [];
  for (let index = crash.index; index >= crash.lastDurable; index--) allowed.push(crash.stateAfter(index).pairs);
  return allowed;
}

export function isMerelyUndone(state: KeyValueState, crash: Crash): boolean {
  if (typeof judge(state, crash) !== 'object') return true;
  const allowed = allowedIn(crash);
  return !state.contradiction && fitsKeyByKey(state.pairs, allowed) && changesOneKeyAtATime(allowed);
}

/** The whole map must be as it was after some operation from the last durable one on. */
export function judge({ pairs, contradiction }: KeyValueState, crash: Crash): Judgement {
  if (contradiction) return contradiction;
  const allowed = allowedIn(crash);
  if (crash.guarantee.perKey && !allowed.some((one) => areEqual(one, pairs)) && fitsKeyByKey(pairs, allowed))
    return 'allowed';
  if (allowed.length !== 2)
    return allowed.some((one) => areEqual(one, pairs)) ? 'allowed' : explain(pairs, allowed, crash);
  const [isAfter, isBefore] = allowed.map((one) => areEqual(one, pairs));
  if (isBefore) return isAfter ? 'allowed' : 'before';
  return isAfter ? 'after' : explain(pairs, allowed, crash);
}
