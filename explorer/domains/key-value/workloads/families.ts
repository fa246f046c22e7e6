// Workloads that reach what short sequences cannot. They know no store, so they try the sizes that stores tend to have.
import { MIN_KEY } from '../keys.js';
import { type Dialect, MULTI_LINE_VALUE_BYTES, WORD_VALUE_BYTES } from '../operation.js';
import type { Script } from '../script.js';
import { awkwardKeys } from './awkward-keys.js';
import { KEY_ORDERS, KEY_SPACING, keysIn } from './key-orders.js';
import { type Family, MAX_FILLING_PUTS, putAll } from './member.js';
import { transactions } from './transactions.js';

/** Splits a node of 64 and then one of its halves. */
const MANY_KEYS = 140;
const NODE_SIZES = [3, 4, 7, 8, 14, 15, 16, 31, 32, 63, 64];
const VALUE_LENGTHS = [0, 1, 7, 9, 24, 48, 56, 63, 64, 65, 128, 200];
const LARGE_VALUE_LENGTHS = [256, 1000, 1025, 4096, 5000];

/** Hits and misses, and ranges that start and end on, between and beyond the keys. */
function readAround(script: Script, key: number): void {
  script.get(key).get(key + 1);
  script.scan(key, key).scan(key + 1, key + 2);
  script.scan(key - 1, key + 40 * KEY_SPACING).scan(MIN_KEY, key);
}

const splits: Family = () =>
  KEY_ORDERS.map((order) => ({
    name: order,
    write(script) {
      const keys = keysIn(order, MANY_KEYS);
      putAll(script, keys);
      for (const key of [keys[0], keys[MANY_KEYS / 2], keys[MANY_KEYS - 1]]) readAround(script, key);
    },
  }));

/** Values that are kept out of line, in every slot of a node and on both sides of its split. */
const longValues: Family = () => [
  { name: '66', write: (script) => putAll(script, keysIn('shuffled', 66), MULTI_LINE_VALUE_BYTES) },
];

const CHANGES_TO_A_FULL_NODE: Readonly<Record<string, (script: Script, key: number) => unknown>> = {
  overwrite: (script, key) => script.put(key),
  grow: (script, key) => script.put(key, MULTI_LINE_VALUE_BYTES),
  insert: (script, key) => script.put(key + 1),
  replace: (script, key) => script.delete(key).put(key + 1),
  remount: (script, key) => script.remount().put(key + 1),
};

const fullNodes: Family = () =>
  NODE_SIZES.flatMap((size) =>
    Object.entries(CHANGES_TO_A_FULL_NODE).map(([name, change]) => ({
      name: `${size}-${name}`,
      write(script: Script) {
        const keys = keysIn('shuffled', size);
        putAll(script, keys);
        change(script, keys[size - 1]);
        script.put(keys[0]).get(keys[size - 1]);
      },
    })),
  );

const merges: Family = ({ methods }) =>
  (methods.has('delete') ? KEY_ORDERS : []).map((order) => ({
    name: order,
    write(script) {
      const keys = keysIn(order, MANY_KEYS);
      putAll(script, keysIn('ascending', MANY_KEYS));
      for (const key of keys) script.delete(key).get(key);
      script.scan().delete(keys[0]);
      putAll(script, keys.slice(0, MANY_KEYS / 2));
    },
  }));

function ofLengths(lengths: readonly number[]): Family {
  return () =>
    lengths.map((length) => ({
      name: `${length}`,
      write(script) {
        putAll(script, [20, 20, 10], length);
        script.get(20).put(20).put(20, length).delete(10).put(30, length).remount().scan();
      },
    }));
}

/** Old versions and tombstones pile up, and freed space is used again for values of another size. */
const overwrites: Family = () =>
  [1, 3, 10].map((count) => ({
    name: `${count}`,
    write(script) {
      const keys = keysIn('shuffled', count);
      for (let turn = 0; turn < 60; turn++) {
        const key = keys[turn % count];
        if (turn % 7 === 6) script.delete(key);
        else script.put(key, turn % 4 === 3 ? MULTI_LINE_VALUE_BYTES : WORD_VALUE_BYTES);
        script.get(key);
      }
    },
  }));

/** What a clean shutdown saves goes stale as the store grows and shrinks. */
const remounts: Family = () =>
  [1, 5, 35].map((batch) => ({
    name: `${batch}`,
    write(script) {
      const keys = keysIn('shuffled', 4 * batch);
      for (let start = 0; start < keys.length; start += batch) {
        putAll(script, keys.slice(start, start + batch));
        script.remount();
      }
      for (const key of keys.toSorted((a, b) => a - b).slice(batch)) script.delete(key);
      script.remount().remount();
      putAll(script, keys.slice(-batch), MULTI_LINE_VALUE_BYTES);
    },
  }));

const extremeKeys: Family = ({ keys: { least, greatest } }) => [
  {
    name: 'both-ends',
    write(script) {
      const keys = [greatest, least, 2 ** 31, 2 ** 31 - 1, 2 ** 16, 256];
      putAll(script, [...keys, ...keysIn('ascending', 64), ...keys]);
      script
        .scan(2 ** 31, greatest)
        .delete(greatest)
        .delete(least)
        .remount()
        .scan();
    },
  },
];

const fullDevice: Family = ({ smallDeviceSize }) =>
  [WORD_VALUE_BYTES, MULTI_LINE_VALUE_BYTES].map((length) => ({
    name: `${length}`,
    smallDevice: true,
    write(script) {
      const count = Math.min(Math.ceil(smallDeviceSize / (length + WORD_VALUE_BYTES)), MAX_FILLING_PUTS);
      const keys = keysIn('ascending', count);
      const few = keys.slice(0, 4);
      putAll(script, [...keys, ...few], length);
      script.remount();
      for (const key of few) script.delete(key);
      putAll(script, few, length);
    },
  }));

const FAMILIES: ReadonlyMap<string, Family> = new Map([
  ['values', ofLengths(VALUE_LENGTHS)],
  ['large-values', ofLengths(LARGE_VALUE_LENGTHS)],
  ['overwrites', overwrites],
  ['full-nodes', fullNodes],
  ['splits', splits],
  ['long-values', longValues],
  ['merges', merges],
  ['remounts', remounts],
  ['extreme-keys', extremeKeys],
  ['full-device', fullDevice],
]);

export function familiesOf(dialect: Dialect): ReadonlyMap<string, Family> {
  const families = new Map(FAMILIES);
  if (dialect.keys.type === 'string') families.set('awkward-keys', awkwardKeys);
  if (dialect.transactions) families.set('transactions', transactions);
  return families;
}
