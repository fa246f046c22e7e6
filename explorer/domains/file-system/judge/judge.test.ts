import { expect, test } from 'vitest';
import { validateGuarantee } from './judge.js';

test('a guarantee is returned as it is', () => {
  const guarantee = { atomicity: 'file', durable: false, times: 'ignored' };
  expect(validateGuarantee(guarantee)).toBe(guarantee);
});

test.each([
  [undefined, /is an object with atomicity and durable, not undefined/],
  [{ atomicity: 'all', durable: true }, /atomicity is one of 'operation', 'metadata', 'file', 'structure', not 'all'/],
  [{ atomicity: 'file' }, /durable is one of true, false, not undefined/],
  [{ atomicity: 'file', durable: true, times: 1 }, /times is one of 'exact', 'recovery', 'ignored', not 1/],
  [{ atomicity: 'file', durable: true, time: 'exact' }, /but no 'time'/],
])('%j is refused', (value, message) => {
  expect(() => validateGuarantee(value)).toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) }),
  );
});
