import { expect, test } from 'vitest';
import { pattern, TestMount } from '../fixtures/test-mount.js';
import winefs from './target.js';

test.each([
  ['strict', 'an ordinary', 4096, true],
  ['strict', 'an aligned', 16384, false],
  ['relaxed', 'an ordinary', 4096, false],
])('in %s mode, an overwrite of %s file of %i bytes moves its block: %s', (mode, _kind, size, moves) => {
  const mount = new TestMount(winefs, { mode, extentKiB: 16 });
  const addressOfStart = () => mount.withFile('/file', (descriptor) => mount.fs.read(descriptor, 0, 1).byteOffset);
  mount.write('/file', 0, pattern(size));
  const before = addressOfStart();
  mount.write('/file', 10, pattern(100, 1));
  expect(addressOfStart() !== before).toBe(moves);
  expect(mount.read('/file', 10, 100)).toEqual(pattern(100, 1));
  expect(mount.fs.stat('/file').blocks).toBe(size / 4096);
  mount.fs.audit();
});
