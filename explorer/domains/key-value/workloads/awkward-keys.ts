// String keys that stores tend to confuse with each other, or with their own syntax.
import { ascending, BOTH_ORDERS, ordersAscending } from '../keys.js';
import { MULTI_LINE_VALUE_BYTES } from '../operation.js';
import { keysIn } from './key-orders.js';
import { type Family, putAll } from './member.js';

function stemOf(length: number): string {
  return ''.padEnd(length, 'abcdefghijklmnopqrstuvwxyz');
}

const GROUPS: Readonly<Record<string, readonly string[]>> = {
  empty: ['', 'a', ' '],
  prefixes: ['ab', 'a', 'abc', 'abcdefgh', 'abcdefghi', 'b'],
  'shared-prefix': [8, 16, 32, 70].flatMap((length) => [`${stemOf(length)}1`, `${stemOf(length)}2`]),
  case: ['key', 'Key', 'KEY', 'Zoo', '\u00df', 'ss'],
  normalisation: ['\u00e9', 'e\u0301', 'e', '\u00c5', '\u212b', '\ufb01', 'fi'],
  // The first two have the same low byte, and UTF-16 and UTF-8 disagree on the order of the last three.
  unicode: [
    '\u00fc',
    '\u01fc',
    '\u65e5\u672c\u8a9e',
    '\u{1f600}',
    '\u{1f601}',
    '\uff21',
    'a\u{1f600}',
    'a\uff21',
    'a\ufffd',
  ],
  nul: ['a\0b', 'a', 'a\0', 'a\0c', '\0'],
  whitespace: ['a\nb', 'a', 'a\n', 'a\r\n', 'a b', ' a', 'a ', 'a\tb', 'a\u2028b'],
  punctuation: ['"', 'a"b', "a'b", '\\', 'a\\nb', 'a=b', 'a,b', 'a:b', '#a', '%61', 'a', '$&'],
  paths: ['a/b', 'a', 'a.b', 'a_b', 'a/', '/', '.', '..', './a', 'a.tmp'],
  properties: ['__proto__', 'constructor', 'toString', 'hasOwnProperty', 'length', 'toJSON', 'undefined', 'null'],
  numbers: ['1', '01', '1.0', '1e0', '10', '2', '0', '-0', 'NaN'],
  // The last has fewer than 256 characters, and more bytes than that.
  long: [...[63, 64, 65, 200, 255, 256, 1000].map(stemOf), '\u65e5'.repeat(90)],
};

export const AWKWARD_GROUPS: readonly (readonly string[])[] = Object.values(GROUPS);

/** Each key is missed, inserted, overwritten and deleted beside those like it, with remounts in between. */
const eachGroup: Family = ({ transactions }) =>
  Object.entries(GROUPS).map(([name, keys]) => ({
    name,
    write(script) {
      for (const key of keys) script.get(key).put(key).get(key);
      script.put(10).remount();
      const sorted = ascending(keys);
      for (const [at, key] of sorted.entries()) {
        const next = sorted[at + 1] ?? key;
        script.scan(key, ordersAscending(key, next) === BOTH_ORDERS ? next : key);
      }
      for (const [at, key] of keys.entries()) script.put(key, at % 2 ? MULTI_LINE_VALUE_BYTES : undefined);
      for (const [at, key] of keys.entries()) {
        script.delete(key).get(key);
        if (at === keys.length >> 1) script.remount();
      }
      // If a key is declined, the write before it must be undone.
      if (transactions) for (const key of keys) script.transaction(() => script.put(10).put(key)).get(10);
      script.remount().scan();
    },
  }));

export const awkwardKeys: Family = (traits) => [
  ...eachGroup(traits),
  {
    // So that they become the keys of inner nodes, and are moved by splits and merges.
    name: 'all',
    write(script) {
      const all = [...new Set(AWKWARD_GROUPS.flat())];
      putAll(script, [...all, ...keysIn('shuffled', 20)]);
      script.remount().scan();
      for (const key of ascending(all)) script.delete(key);
    },
  },
];
