import fc from 'fast-check';
import { expect, test } from 'vitest';
import { array, bytes, createDevice, struct, u32 } from '../../target-api.js';
import { copyOf } from './copy.js';
import { differences, inWords } from './difference.js';
import { canonical, print } from './print.js';
import { Reader } from './reader.js';

const KINDS = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
const data = fc.anything({ ...KINDS, stringUnit: 'binary', maxDepth: 3 });
const SEEDED = { seed: 1, numRuns: 300 };

test('what is printed reads back as the same, on one line', () => {
  fc.assert(
    fc.property(data, (value) => {
      expect(print(value)).not.toMatch(/[\n\r\u2028]/);
      expect(new Reader(print(value), 'here').value()).toEqual(value);
    }),
    SEEDED,
  );
});

test('two values have differences just if their texts differ', () => {
  fc.assert(
    fc.property(data, data, (a, b) => {
      expect(differences(a, copyOf(a, 'a', 'state'), 'a')).toEqual([]);
      expect(differences(a, b, 'a').length > 0).toBe(canonical(a) !== canonical(b));
    }),
    SEEDED,
  );
});

test.each([
  [new Set([1, 2]), new Set([2, 1]), true],
  [{ a: 1, b: Number.NaN }, { b: Number.NaN, a: 1 }, true],
  [Buffer.of(1), Uint8Array.of(1), true],
  [0, -0, true],
  [1, 1n, false],
  [1, '1', false],
  [null, undefined, false],
  [{ a: undefined }, {}, false],
  [Uint8Array.of(1), Int8Array.of(1), false],
  [new Map([[1, 2]]), new Map([['1', 2]]), false],
])('%o and %o are equal: %s', (a, b, areEqual) => {
  expect(canonical(copyOf(a, 'a', 'state')) === canonical(copyOf(b, 'b', 'state'))).toBe(areEqual);
});

test('a copy keeps nothing of the device or of the live system', () => {
  const pm = createDevice(64);
  const view = struct('pair', { counts: array(u32, 2), name: bytes(2) }).at(pm, 0);
  const live = new Map([['list', [1]]]);
  const copy = copyOf({ view, window: pm.bytes.subarray(0, 1), live, keys: live.keys() }, 'state', 'state');
  pm.fill(0, 64, 7);
  live.get('list').push(2);
  expect(print(copy)).toBe(
    '{ view: { counts: [0, 0], name: Uint8Array([0, 0]) }, window: Uint8Array([0]), live: Map([["list", [1]]]), keys: ["list"] }',
  );
});

test('what is not data is refused in a state, with its place, and stands for its kind in a result', () => {
  const loop = { next: [] };
  loop.next.push(loop);
  expect(() => copyOf(loop, 'state', 'state')).toThrow('state.next[0] is a cycle, but must be plain data');
  expect(() => copyOf({ 'a b': Promise.resolve() }, 'state', 'state')).toThrow('state["a b"] is a promise');
  expect(() => copyOf(new WeakMap(), 'state', 'state')).toThrow('state is an instance of WeakMap');
  expect(copyOf([() => 1, new WeakMap()], 'result', 'result')).toEqual(['<a function>', '<an instance of WeakMap>']);
});

test.each([
  [{ a: [1, 2] }, { a: [1, 3] }, 'state.a[1] is 3 and not 2'],
  [[1, 2, 3], [1, 3], 'state has 2 entries and not 3: it lacks 2 at 1'],
  [[1, 2, 3], [3, 1, 2], 'state has the right entries in another order'],
  [new Map([['k', 1]]), new Map([['j', 1]]), 'state["k"] is missing; state["j"] is 1 and should not be there'],
  [new Set([1n]), new Set(), 'state lacks 1n'],
])('%o against %o: %s', (expected, found, words) => {
  expect(inWords(differences(expected, found, 'state'))).toBe(words);
});
