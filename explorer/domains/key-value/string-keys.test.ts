import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Random } from '../../../tracer/random.js';
import { Errno } from '../errno.js';
import { defineKeyValueStore } from './contract.js';
import { byUtf8, byUtf16, complaintOf, sortedStore, strings } from './fixtures/dialects.js';
import { capabilities } from './fixtures/map-store.js';
import { ordersAscending, showKey } from './keys.js';

const CAPABILITIES = capabilities(['put', 'get', 'delete', 'scan', 'transaction']);
const suite = (name) => {
  const { count, at } = strings.suite(name, CAPABILITIES);
  return Array.from({ length: count }, (_, index) => at(index));
};
const AWKWARD = [...suite('extended:awkward-keys'), ...suite('extended:extreme-keys')];
const RANDOM = Array.from({ length: 20 }, (_, seed) => strings.randomWorkload(new Random(seed), CAPABILITIES));
const complaints = (make, workloads = AWKWARD) => workloads.flatMap((one) => complaintOf(strings, make(), one) ?? []);
const changed = (change) => () => {
  const store = sortedStore();
  return { ...store, ...change(store) };
};

it('knows both orders of any two strings', () => {
  const key = fc.string({ unit: fc.constantFrom('\0', 'a', '\ud7ff', '\ue000', '\uffff', '\u{10000}', '\u{10001}') });
  const property = fc.property(key, key, (a, b) => {
    expect(ordersAscending(a, b)).toBe(Number(byUtf16(a, b) <= 0) + 2 * Number(byUtf8(a, b) <= 0));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('shows long keys in short, and still apart', () => {
  const [sound, torn] = ['x', '\0'].map((middle) => showKey(`${'a'.repeat(50)}${middle}${'b'.repeat(50)}`));
  expect(sound).toMatch(/^"a{16}"<69 more, hash [\da-f]{4}>"b{16}"$/);
  expect(torn).not.toBe(sound);
});

describe('a correct store draws no complaint', () => {
  it.each([
    ['sorts by UTF-16', () => sortedStore(byUtf16)],
    ['sorts by UTF-8', () => sortedStore(byUtf8)],
    ['has no scan', changed(() => ({ scan: undefined }))],
    ['declines long keys', () => sortedStore(byUtf8, (key) => key.length > 8)],
    ['declines all but plain keys, even as bounds', () => sortedStore(byUtf16, (key) => !/^[a-z\d]+$/.test(key))],
  ])('if it %s', (_, make) => {
    expect(complaints(make, [...AWKWARD, ...RANDOM])).toEqual([]);
  });
});

function mappingKeys(map) {
  return changed((store) => ({
    put: (key, value) => store.put(map(key), value),
    get: (key) => store.get(map(key)),
    delete: (key) => store.delete(map(key)),
    transaction: undefined,
    scan: undefined,
  }));
}

describe('a store is caught', () => {
  it.each([
    ['folds case', (key) => key.toLowerCase(), '"Key"'],
    ['normalises', (key) => key.normalize(), '"e\\u0301"'],
    ['trims', (key) => key.trim(), '"a\\n"'],
    ['stops at NUL', (key) => key.split('\0')[0], '"a"'],
    ['keeps low bytes', (key) => Buffer.from(key, 'latin1').toString('latin1'), '"\\u01fc"'],
    ['compares 64 characters', (key) => key.slice(0, 64), showKey(`${''.padEnd(70, 'abcdefghijklmnopqrstuvwxyz')}2`)],
    ['replaces slashes', (key) => key.replaceAll('/', '_'), '"a_b"'],
    ['reads numbers', (key) => (/^\d+$/.test(key) ? `${Number(key)}` : key), '"01"'],
  ])('that %s', (_, map, key) => {
    expect(complaints(mappingKeys(map))).toContain(`in the answer to get ${key}, key ${key} should be absent`);
  });

  it('that keeps its keys in a plain object', () => {
    const make = () => {
      const pairs = {};
      return { put: (key, value) => Reflect.set(pairs, key, value), get: (key) => pairs[key] };
    };
    expect(() => complaints(make)).toThrow('get gave a value of type object in place of a Uint8Array');
  });

  it('that sorts by locale', () => {
    const make = changed((store) => ({
      scan: (a, b) => store.scan(a, b).sort(([x], [y]) => x.localeCompare(y, 'en')),
    }));
    expect(complaints(make).join('\n')).toMatch(/scan gives key "KEY" after key "Key"/);
  });

  it('whose scan leaves out the empty key', () => {
    const make = changed((store) => ({ scan: (a, b) => store.scan(a, b).filter(([key]) => key) }));
    expect(complaints(make)).toContain('in the answer to scan "".." ", key "" is missing');
  });

  it('that takes a key and then declines to get it', () => {
    const decline = () => {
      throw new Errno('EOPNOTSUPP');
    };
    const make = changed((store) => ({ get: (key) => (key === '..' ? decline() : store.get(key)) }));
    expect(complaints(make)).toContain('in the answer to get "..", key ".." is missing');
  });

  it('that loses a key which is beyond the whole scan in its order', () => {
    const make = changed((store) => ({ put: (key, value) => key === '\uff21' || store.put(key, value) }));
    expect(complaints(make, strings.parse('put "\uff21"', 'a.kv'))).toEqual(['key "\\uff21" is missing']);
  });
});

it('room is measured with string keys', () => {
  const keys = new Set(['', 'old']);
  const store = {
    put(key) {
      if (keys.size === 7 && !keys.has(key)) throw new Errno('ENOSPC');
      keys.add(key.toString() === key ? key : expect.unreachable());
    },
    delete: (key) => keys.delete(key),
  };
  expect(strings.room(store, { pairs: new Map([...keys].map((key) => [key, ''])) }, CAPABILITIES)).toEqual({
    values: 7,
  });
});

it.each([
  [{ keys: 'strings' }, "keys must be 'integer' or 'string'"],
  [{ transactions: 'yes' }, 'transactions must be true or false'],
])('%j is refused', (settings, message) => {
  expect(() => defineKeyValueStore(settings)).toThrow(expect.objectContaining({ name: 'InputError', message }));
});
