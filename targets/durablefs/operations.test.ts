import { expect, test } from 'vitest';
import { pattern, TestMount, WRITE } from '../fixtures/test-mount.js';
import { BLOCK, fillDevice, testTreeBehaviour } from '../fixtures/tree-behaviour.js';
import { geometryOf, inodeAt, LOG_POINTERS, LogPointers, LogRecord } from './layout.js';
import durablefs from './target.js';

testTreeBehaviour(durablefs);

test('a log record is 16 bytes, in two aligned words', () => {
  expect([LogRecord.size, LogRecord.offsetOf('value')]).toEqual([16, 8]);
});

test('a crash keeps the writes to a file that was closed, and none of those to one still open', () => {
  const mount = new TestMount(durablefs);
  mount.write('/open', 0, pattern(BLOCK + 10));
  const descriptor = mount.fs.open('/open', WRITE, 0);
  mount.fs.write(descriptor, 5, pattern(3 * BLOCK, 1));
  mount.write('/closed', 0, pattern(3 * BLOCK, 2));
  mount.fs.rename('/open', '/renamed');
  expect(mount.fs.stat('/renamed').size).toBe(3 * BLOCK + 5);
  mount.crash();
  expect([mount.read('/renamed'), mount.read('/closed')]).toEqual([pattern(BLOCK + 10), pattern(3 * BLOCK, 2)]);
  mount.fs.audit();
});

test('an open transaction outlives many laps of the log', () => {
  const mount = new TestMount(durablefs, {}, 'small');
  const descriptor = mount.fs.open('/file', WRITE, 0o644);
  const contents = pattern(2 * BLOCK);
  for (let offset = 0; offset < contents.length; offset += 16) {
    mount.fs.write(descriptor, offset, contents.subarray(offset, offset + 16));
    mount.fs.chmod('/', 0o700 + (offset % 7));
  }
  expect(LogPointers.at(mount.pm, LOG_POINTERS).end).toBeGreaterThan(10 * geometryOf(mount.pm).logSlots);
  mount.fs.close(descriptor);
  mount.crash();
  expect(mount.read('/file')).toEqual(contents);
  mount.fs.audit();
});

test('recovery redoes a transaction that has a commit but no end record', () => {
  const mount = new TestMount(durablefs);
  mount.create('/file');
  mount.fs.chmod('/file', 0o600);
  inodeAt(mount.pm, mount.fs.stat('/file').ino).mode = 0;
  LogPointers.at(mount.pm, LOG_POINTERS).end--;
  mount.crash();
  expect(mount.fs.stat('/file').mode).toBe(0o600);
});

test('a mount deletes a file that was unlinked while open', () => {
  const mount = new TestMount(durablefs, {}, 'small');
  fillDevice(mount, '/orphan');
  mount.fs.open('/orphan', WRITE, 0);
  mount.fs.unlink('/orphan');
  expect(() => mount.write('/new', 0, pattern(2 * BLOCK))).toThrow('ENOSPC');
  mount.crash();
  mount.write('/new', 0, pattern(2 * BLOCK));
  mount.fs.audit();
});

test('running out of inodes changes nothing', () => {
  const mount = new TestMount(durablefs, {}, 'small');
  for (let number = 2; number < geometryOf(mount.pm).inodeCount; number++) mount.create(`/${number}`);
  expect(() => mount.create('/last')).toThrow('ENOSPC');
  expect(mount.names('/')).not.toContain('last');
  mount.fs.audit();
});

test.each([
  ['links', 2, 'has 2 links but 1 names'],
  ['blocks', 2, 'counts 2 blocks but has 1'],
])('the audit fails on a wrong count of %s', (field, value, message) => {
  const mount = new TestMount(durablefs);
  mount.write('/file', 0, pattern(10));
  inodeAt(mount.pm, mount.fs.stat('/file').ino)[field] = value;
  expect(() => mount.fs.audit()).toThrow(message);
});
