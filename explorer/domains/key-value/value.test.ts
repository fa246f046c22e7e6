import { expect, test } from 'vitest';
import { bytesOf, describeValue, toValue } from './value.js';

const version = (number, key = 5) => bytesOf({ key, length: 100, version: number });
const described = (...parts) => describeValue(5, toValue(Buffer.concat(parts), 'get'));

test('no byte is zero, and an overwrite changes every byte', () => {
  const [first, second] = [version(1), version(2)];
  expect(first.includes(0)).toBe(false);
  expect(first.filter((byte, offset) => byte === second[offset])).toHaveLength(0);
});

test('the bytes of a workload file stay as they are', () => {
  expect(Buffer.from(bytesOf({ key: 10, length: 8, version: 1 })).toString('hex')).toBe('882186ba788428e8');
});

test('a value is described by where its bytes came from', () => {
  expect(described(version(3))).toBe('100 bytes of version 3');
  expect(described(version(2).subarray(0, 64), version(1).subarray(64, 80), new Uint8Array(20))).toBe(
    '100 bytes: 0-63 version 2, 64-79 version 1, 80-99 zeros',
  );
  expect(described(version(1, 6))).toBe('100 bytes: 0-99 other bytes');
  expect([described(), describeValue(5, undefined)]).toEqual(['0 bytes', 'absent']);
});

test.each([
  [null, 'null'],
  ['text', 'a value of type string'],
  [Promise.resolve(), 'a promise'],
])('%s is no value', (given, type) => {
  expect(() => toValue(given, 'get')).toThrow(`get gave ${type} in place of a Uint8Array`);
});
