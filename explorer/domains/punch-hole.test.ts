import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { punchHole } from './punch-hole.js';

test.each([
  [1, 2, 'a\0\0d'],
  [3, 9, 'abc\0'],
  [9, 1, 'abcd'],
])('a hole at %i of %i bytes reads as zeros, and leaves the size', (offset, length, expected) => {
  const folder = fs.mkdtempSync(join(tmpdir(), 'afterimage-test-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const descriptor = fs.openSync(join(folder, 'file'), 'w+');
  fs.writeSync(descriptor, 'abcd');
  punchHole(descriptor, offset, length);
  fs.closeSync(descriptor);
  expect(fs.readFileSync(join(folder, 'file'), 'latin1')).toBe(expected);
});
