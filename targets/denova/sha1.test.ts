import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { pattern } from '../fixtures/test-mount.js';
import { sha1 } from './sha1.js';

it.each([0, 64, 4096])("agrees with Node's SHA-1 on %i bytes within a larger buffer", (length) => {
  const bytes = pattern(length + 10).subarray(3, 3 + length);
  expect(Buffer.from(sha1(bytes)).toString('hex')).toBe(createHash('sha1').update(bytes).digest('hex'));
});
