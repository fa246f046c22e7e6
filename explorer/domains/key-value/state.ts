import type { Mismatch } from '../../contract/domain.js';
import { ascending, type Key, showKey } from './keys.js';
import { describeValue, type Value } from './value.js';

export type Pairs = ReadonlyMap<Key, Value>;

export interface KeyValueState {
  readonly pairs: Pairs;
  /** Set if the store's answers fit no map at all, such as when `scan` and `get` disagree. */
  readonly contradiction?: Mismatch;
}

export const MAX_SHOWN_KEYS = 5;

export function describePair(key: Key, value: Value | undefined): string {
  return `key ${showKey(key)}: ${describeValue(key, value)}`;
}

export function render({ pairs, contradiction }: KeyValueState): string[] {
  const lines = ascending(pairs.keys()).map((key) => describePair(key, pairs.get(key)));
  if (lines.length === 0) lines.push('no keys');
  return contradiction ? [contradiction.message, ...lines] : lines;
}

export function areEqual(a: Pairs, b: Pairs): boolean {
  if (a.size !== b.size) return false;
  for (const [key, value] of a) if (b.get(key) !== value) return false;
  return true;
}

export function differingKeys(a: Pairs, b: Pairs): Key[] {
  return ascending(new Set([...a.keys(), ...b.keys()])).filter((key) => a.get(key) !== b.get(key));
}

/** Describes `keys`, which are not empty, as `expected` and `found` have them. */
export function mismatchAt(keys: readonly Key[], expected: Pairs, found: Pairs): Mismatch {
  const [key] = keys;
  const [aspect, complaint] = !found.has(key)
    ? ['missing key', 'is missing']
    : expected.has(key)
      ? ['value', 'has a wrong value']
      : ['extra key', 'should be absent'];
  const others = keys.length - 1;
  const more = others === 0 ? '' : `, and ${others} more ${others === 1 ? 'key differs' : 'keys differ'}`;
  const shown = keys.slice(0, MAX_SHOWN_KEYS);
  const list = (pairs: Pairs): string => shown.map((one) => describePair(one, pairs.get(one))).join('\n');
  return { aspect, message: `key ${showKey(key)} ${complaint}${more}`, expected: list(expected), found: list(found) };
}

export function comparePairs(expected: Pairs, found: Pairs): Mismatch | undefined {
  return areEqual(expected, found) ? undefined : mismatchAt(differingKeys(expected, found), expected, found);
}
