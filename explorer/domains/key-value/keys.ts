// The two types of key, and all that differs between them outside the text format.
import { mix } from '../../../tracer/hash.js';

export type Key = number | string;

export const MIN_KEY = 1;
export const MAX_KEY = 2 ** 32 - 2;

export interface KeySpace {
  readonly type: 'number' | 'string';
  /** The bounds of a scan of everything. */
  readonly least: Key;
  readonly greatest: Key;
  /** Generators count their keys. This gives the key that a number stands for, and leaves a string as it is. */
  keyOf(key: Key): Key;
  /** The inverse, or `MIN_KEY` for a key that no number stands for. */
  numberOf(key: Key): number;
}

export const INTEGER_KEYS: KeySpace = {
  type: 'number',
  least: MIN_KEY,
  greatest: MAX_KEY,
  keyOf: (key) => key,
  numberOf: Number,
};

/** Counted keys are such as `k00010`: short and plain, so that any store takes them, and in their numbers' order. */
export const STRING_KEYS: KeySpace = {
  type: 'string',
  least: '',
  greatest: '\u{10ffff}',
  keyOf: (key) => (typeof key === 'string' ? key : `k${String(key).padStart(5, '0')}`),
  numberOf: (key) => (/^k\d{5}$/.test(`${key}`) && Number(`${key}`.slice(1))) || MIN_KEY,
};

export function spaceOf(key: Key): KeySpace {
  return typeof key === 'string' ? STRING_KEYS : INTEGER_KEYS;
}

/** A set of the orders that a store may sort by, as bits. Numbers are in the same order in both. */
export type Orders = number;
const UTF_16: Orders = 1;
const UTF_8: Orders = 2;
export const BOTH_ORDERS: Orders = UTF_16 | UTF_8;

/** The orders in which `a` does not come after `b`. They differ on an astral character against U+E000 to U+FFFF. */
export function ordersAscending(a: Key, b: Key): Orders {
  if (typeof a !== 'string' || typeof b !== 'string') return a <= b ? BOTH_ORDERS : 0;
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a <= b ? UTF_16 : 0) | ((a.codePointAt(at) ?? -1) <= (b.codePointAt(at) ?? -1) ? UTF_8 : 0);
}

export function ordersWithin(key: Key, first: Key, last: Key): Orders {
  return ordersAscending(first, key) & ordersAscending(key, last);
}

export function ascending<K extends Key>(keys: Iterable<K>): K[] {
  return [...keys].sort((a, b) => (a < b ? -1 : a > b ? 1 : 0));
}

/** A string is JSON in printable ASCII, so that keys which look alike differ, and none can act on a terminal. */
export function literalOf(key: Key): string {
  if (typeof key !== 'string') return `${key}`;
  return JSON.stringify(key).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function hashOf(key: Key): number {
  if (typeof key === 'number') return mix(0, key);
  let hash = mix(1, key.length);
  for (let at = 0; at < key.length; at++) hash = mix(hash, key.charCodeAt(at));
  return hash;
}

const SHOWN_END_LENGTH = 16;

/** For messages, which leave out the middle of a long key. The hash tells it from one that is damaged there. */
export function showKey(key: Key): string {
  if (typeof key !== 'string' || key.length <= 3 * SHOWN_END_LENGTH) return literalOf(key);
  const [start, end] = [key.slice(0, SHOWN_END_LENGTH), key.slice(-SHOWN_END_LENGTH)].map(literalOf);
  const hash = (hashOf(key) >>> 16).toString(16).padStart(4, '0');
  return `${start}<${key.length - 2 * SHOWN_END_LENGTH} more, hash ${hash}>${end}`;
}
