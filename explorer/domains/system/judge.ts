import { inspect } from 'node:util';
import { InputError } from '../../../annotations/input-error.js';
import type { CrashContext, Judgement, Mismatch } from '../../contract/domain.js';
import { changesOneKeyAtATime, fitsKeyByKey } from '../per-key.js';
import type { SystemGuarantee } from './contract.js';
import { differences, partsOf } from './data/difference.js';
import { typeOf } from './data/kinds.js';
import { canonical, clipped } from './data/print.js';
import { isCall, type SystemOperation } from './operation.js';
import { type SystemState, stateMismatch } from './state.js';

export type FullGuarantee = Required<SystemGuarantee>;
export type Crash = CrashContext<SystemOperation, SystemState, FullGuarantee>;

export const DEFAULT_GUARANTEE: FullGuarantee = { durable: true, atomic: true, leaks: false, perKey: false };

const MAX_SHOWN_STATES = 3;

export function validateGuarantee(value: unknown): FullGuarantee {
  if (value === undefined) return DEFAULT_GUARANTEE;
  const { durable = true, atomic = true, leaks = false, perKey = false, ...rest } = Object(value);
  const isPlain = value !== null && Object.getPrototypeOf(value) === Object.prototype && Object.keys(rest).length === 0;
  if (isPlain && [durable, atomic, leaks, perKey].every((flag) => typeof flag === 'boolean'))
    return { durable, atomic, leaks, perKey };
  const given = Object(value).then ? 'a promise' : inspect(value, { breakLength: Number.POSITIVE_INFINITY });
  throw new InputError(
    `guarantee must return an object with durable, atomic, perKey or leaks as true or false, not ${given}`,
  );
}

function leadOf({ returned, index, operations }: Crash, count: number): string {
  if (count > 2 || (count === 2 && returned))
    return 'the state is none since the last durable operation; against the nearest';
  if (count === 2) return 'the state is neither that before the operation nor that after it; against the nearer';
  return isCall(operations[index]) ? 'the state is not the one that the operation left' : 'the state has changed';
}

/** `allowed` is oldest first. */
function explain(found: SystemState, allowed: readonly SystemState[], crash: Crash): Mismatch {
  const distinct = [...new Map(allowed.map((state) => [state.text, state])).values()];
  const distance = (state: SystemState): number =>
    differences(state.data, found.data, '').length + Math.abs(state.text.length - found.text.length) / 1000;
  const nearest = distinct.reduce((best, state) => (distance(state) <= distance(best) ? state : best));
  const mismatch = stateMismatch(leadOf(crash, distinct.length), nearest, found);
  const choices = distinct.length > MAX_SHOWN_STATES ? [nearest] : distinct;
  const message = found.broken ? `${mismatch.message}; and ${found.broken.message}` : mismatch.message;
  return { ...mismatch, message, expected: choices.map(({ text }) => clipped(text)).join(', or ') };
}

/** What a definition says of its operations, beyond the guarantee of the one that a crash met. */
export interface Promises {
  isAtomic(name: string): boolean;
  readonly remounts: boolean;
}

const keyedStates = new WeakMap<SystemState, ReadonlyMap<string, string>>();

/** Undefined for a state that has no keys, such as a list. */
function keysOf(state: SystemState): ReadonlyMap<string, string> | undefined {
  if (!['Object', 'Map', 'Set'].includes(typeOf(state.data))) return undefined;
  if (!keyedStates.has(state))
    keyedStates.set(state, new Map([...partsOf(state.data)].map(([key, part]) => [key, canonical(part)])));
  return keyedStates.get(state);
}

export function isMerelyUndone(found: SystemState, crash: Crash): boolean {
  const states: SystemState[] = [];
  for (let at = crash.lastDurable; at <= crash.index; at++) states.push(crash.stateAfter(at));
  if (states.some(({ text }) => text === found.text)) return true;
  const [keyed, ...others] = [found, ...states].map(keysOf);
  if (found.broken || !keyed || !others.every((state) => state !== undefined)) return false;
  return fitsKeyByKey(keyed, others) && (crash.guarantee.perKey || changesOneKeyAtATime(others));
}

/** The state must be as it was after some operation from the last durable one on. */
export function judge(found: SystemState, crash: Crash, { isAtomic, remounts }: Promises): Judgement {
  const { operations, index, lastDurable } = crash;
  const allowed: SystemState[] = [];
  for (let at = lastDurable; at <= index; at++) allowed.push(crash.stateAfter(at));
  const matches = allowed.map(({ text }) => text === found.text);
  const isLoose =
    operations.slice(lastDurable + 1, index + 1).some((one) => isCall(one) && !isAtomic(one.name)) ||
    (!remounts && operations[index].kind === 'unmount');
  if (!matches.includes(true) && crash.guarantee.perKey) {
    const [keyed, ...others] = [found, ...allowed].map(keysOf);
    if (!others.every((state) => state !== undefined))
      throw new InputError('a guarantee with perKey needs observe to give an object, a Map or a Set');
    if (keyed && fitsKeyByKey(keyed, others)) return found.broken ?? 'allowed';
  }
  // A live state that breaks the invariant is a finding of its own, with no crash.
  if (!matches.includes(true)) return isLoose ? (found.broken ?? 'allowed') : explain(found, allowed, crash);
  if (isLoose || matches.length !== 2 || matches[0] === matches[1]) return 'allowed';
  return matches[0] ? 'before' : 'after';
}
