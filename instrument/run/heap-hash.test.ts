import { expect, test } from 'vitest';
import { heapHashOf } from './heap-hash.js';

const device = { bytes: new Uint8Array(64), noteRead() {} };

/** The first walks only learn of the classes. */
function hashOf(make) {
  for (let walk = 0; walk < 3; walk++) heapHashOf(make(), device);
  return heapHashOf(make(), device);
}

class Holder {
  constructor(value) {
    this.value = value;
  }
}

const shared = () => {
  const one = [1];
  return [one, one];
};

test('equal objects hash alike, and any difference shows', () => {
  const makers = [
    () => new Holder(1),
    () => new Holder(1.5),
    () => new Holder('1'),
    () => new Holder(1n),
    () => ({ value: 1 }),
    () => new Map([[1, 2]]),
    () => new Map([[2, 1]]),
    () => new Set([1, 2]),
    () => new Set([2, 1]),
    () => Uint8Array.of(1, 2, 3, 4, 5),
    () => Uint8Array.of(1, 2, 3, 4, 6),
    () => device.bytes.subarray(0, 8),
    () => device.bytes.subarray(8, 16),
    () => [[1], [1]],
    shared,
    () => [1, 2],
    () => Object.assign([1, 2], { extra: 1 }),
    () => Object.assign([1, 2], { extra: 2 }),
    () => Object.assign(new Array(2), { 0: 1, extra: 2 }),
    () => Object.assign(new DataView(new ArrayBuffer(4)), { extra: 1 }),
    () => new DataView(new ArrayBuffer(4)),
    () => [Buffer.from('ab'), Buffer.from('b')],
    () => [Buffer.from('ab')].flatMap((bytes) => [bytes, bytes.subarray(1)]),
  ];
  const hashes = makers.map(hashOf);
  expect(hashes).not.toContain(undefined);
  expect(new Set(hashes).size).toBe(makers.length);
  expect(makers.map(hashOf)).toEqual(hashes);
});

class Private {
  #value = 0;
  next() {
    return this.#value++;
  }
}

test.each([
  ['a closure', () => ({ next: () => 0 })],
  ['a private field', () => new Private()],
  ['a WeakMap', () => new WeakMap()],
  ['a proxy', () => new Proxy({}, {})],
  ['a getter', () => Object.defineProperty({}, 'value', { get: Date.now })],
  ['an iterator', () => [1].values()],
  ['a typed array with a property', () => Object.assign(new Uint8Array(4), { extra: 1 })],
  ['a symbol key', () => ({ [Symbol.iterator]: 1 })],
  ['too many values', () => new Array(30_000).fill(0)],
])('%s has no hash', (_, make) => {
  expect(hashOf(() => new Holder(make()))).toBeUndefined();
});
