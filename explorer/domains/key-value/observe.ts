import type { Mismatch } from '../../contract/domain.js';
import type { KeyValueStore } from './contract.js';
import { type KeyValueWorkload, keysOf, MAX_KEY, MIN_KEY } from './operation.js';
import { describePair, type KeyValueState } from './state.js';
import { toValue, type Value } from './value.js';

export function readValue(store: KeyValueStore, key: number): Value | undefined {
  const bytes = store.get(key);
  return bytes === undefined ? undefined : toValue(bytes, 'get');
}

function misplaced(key: unknown, previous: number, first: number, last: number): Mismatch | undefined {
  if (typeof key !== 'number') throw new TypeError(`scan gave a key of type ${typeof key} in place of a number`);
  if (!(key >= first && key <= last)) {
    const message = `scan gives key ${key}, which is outside its range`;
    return { aspect: 'scan range', message, expected: `keys from ${first} to ${last}`, found: `key ${key}` };
  }
  if (key > previous) return undefined;
  const sides = { expected: 'keys in ascending order, each once', found: `key ${previous}, then key ${key}` };
  return key === previous
    ? { aspect: 'scan duplicate', message: `scan gives key ${key} twice`, ...sides }
    : { aspect: 'scan order', message: `scan gives key ${key} after key ${previous}`, ...sides };
}

/** Stops at the first key that is out of place, so a lazy scan of a cyclic list ends too. */
export function readRange(store: KeyValueStore, first: number, last: number): KeyValueState {
  const pairs = new Map<number, Value>();
  let previous = -1;
  for (const [key, bytes] of store.scan?.(first, last) ?? []) {
    const contradiction = misplaced(key, previous, first, last);
    if (contradiction) return { pairs, contradiction };
    pairs.set(key, toValue(bytes, 'scan'));
    previous = key;
  }
  return { pairs };
}

function crossCheck(store: KeyValueStore, key: number, scanned: Value | undefined): Mismatch | undefined {
  const value = readValue(store, key);
  if (value === scanned) return undefined;
  return {
    aspect: 'scan and get',
    message: `scan and get disagree about key ${key}`,
    expected: `as by scan, ${describePair(key, scanned)}`,
    found: `by get, ${describePair(key, value)}`,
  };
}

/** The whole map by `scan`, checked against `get`. Without `scan`, whatever `get` finds of `keys`. */
export function observeKeys(store: KeyValueStore, keys: readonly number[]): KeyValueState {
  if (!store.scan) {
    const pairs = new Map<number, Value>();
    for (const key of keys) {
      const value = readValue(store, key);
      if (value !== undefined) pairs.set(key, value);
    }
    return { pairs };
  }
  let { pairs, contradiction } = readRange(store, MIN_KEY, MAX_KEY);
  for (const [key, value] of pairs) contradiction ??= crossCheck(store, key, value);
  for (const key of keys) if (!pairs.has(key)) contradiction ??= crossCheck(store, key, undefined);
  return { pairs, contradiction };
}

export function observe(store: KeyValueStore, workload: KeyValueWorkload): KeyValueState {
  return observeKeys(store, keysOf(workload));
}
