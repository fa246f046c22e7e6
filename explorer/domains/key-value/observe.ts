import type { Mismatch } from '../../contract/domain.js';
import { errnoOf, meansUnsupported } from '../errno.js';
import type { AnyStore } from './contract.js';
import { BOTH_ORDERS, type Key, type KeySpace, ordersAscending, ordersWithin, showKey } from './keys.js';
import { type KeyValueWorkload, keysOf } from './operation.js';
import { describePair, type KeyValueState } from './state.js';
import { toValue, type Value } from './value.js';

/** A store may decline a string key in any call. Whatever else `read` throws passes through. */
function unlessDeclined<Result>(key: Key, read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (typeof key === 'string' && meansUnsupported(errnoOf(error))) return undefined;
    throw error;
  }
}

/** A key that is declined counts as absent, which is wrong if a put of it was taken. */
export function readValue(store: AnyStore, key: Key): Value | undefined {
  const bytes = unlessDeclined(key, () => store.get(key));
  return bytes === undefined ? undefined : toValue(bytes, 'get');
}

function outOfRange(key: Key, first: Key, last: Key): Mismatch {
  return {
    aspect: 'scan range',
    message: `scan gives key ${showKey(key)}, which is outside its range`,
    expected: `keys from ${showKey(first)} to ${showKey(last)}`,
    found: `key ${showKey(key)}`,
  };
}

function outOfOrder(key: Key, previous: Key): Mismatch {
  const [shown, before] = [key, previous].map(showKey);
  const order = typeof key === 'string' ? 'ascending order of UTF-16 or of UTF-8' : 'ascending order';
  const sides = { expected: `keys in ${order}, each once`, found: `key ${before}, then key ${shown}` };
  return key === previous
    ? { aspect: 'scan duplicate', message: `scan gives key ${shown} twice`, ...sides }
    : { aspect: 'scan order', message: `scan gives key ${shown} after key ${before}`, ...sides };
}

/** Stops at the first key that is out of place, so a lazy scan of a cyclic list ends too. */
export function readRange(store: AnyStore, first: Key, last: Key): KeyValueState {
  const pairs = new Map<Key, Value>();
  let previous: Key | undefined;
  let orders = BOTH_ORDERS;
  for (const [key, bytes] of store.scan?.(first, last) ?? []) {
    if (typeof key !== typeof first) {
      throw new TypeError(`scan gave a key of type ${typeof key} in place of a ${typeof first}`);
    }
    if (!ordersWithin(key, first, last)) return { pairs, contradiction: outOfRange(key, first, last) };
    if (previous !== undefined) {
      orders &= ordersAscending(previous, key);
      if (!orders || key === previous) return { pairs, contradiction: outOfOrder(key, previous) };
    }
    pairs.set(key, toValue(bytes, 'scan'));
    previous = key;
  }
  return { pairs };
}

function crossCheck(store: AnyStore, key: Key, scanned: Value | undefined): Mismatch | undefined {
  const value = readValue(store, key);
  if (value === scanned) return undefined;
  return {
    aspect: 'scan and get',
    message: `scan and get disagree about key ${showKey(key)}`,
    expected: `as by scan, ${describePair(key, scanned)}`,
    found: `by get, ${describePair(key, value)}`,
  };
}

/** The whole map by `scan`, checked against `get`. Those of `keys` that no scan must reach are read by `get` alone. */
export function observeKeys(store: AnyStore, keys: readonly Key[], { least, greatest }: KeySpace): KeyValueState {
  const scanned = store.scan && unlessDeclined(least, () => readRange(store, least, greatest));
  const unscanned = new Map<Key, Value>();
  let contradiction = scanned?.contradiction;
  for (const [key, value] of scanned?.pairs ?? []) contradiction ??= crossCheck(store, key, value);
  for (const key of keys) {
    if (scanned?.pairs.has(key)) continue;
    if (scanned && ordersWithin(key, least, greatest) === BOTH_ORDERS) {
      contradiction ??= crossCheck(store, key, undefined);
      continue;
    }
    const value = readValue(store, key);
    if (value !== undefined) unscanned.set(key, value);
  }
  if (!scanned) return { pairs: unscanned };
  return { pairs: unscanned.size === 0 ? scanned.pairs : new Map([...scanned.pairs, ...unscanned]), contradiction };
}

export function observe(store: AnyStore, workload: KeyValueWorkload, space: KeySpace): KeyValueState {
  return observeKeys(store, keysOf(workload), space);
}
