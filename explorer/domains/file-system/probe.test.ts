import { expect, test } from 'vitest';
import { altered, failing } from './fixtures/memory-file-system.js';
import { runLive, workloadOf } from './fixtures/run.js';
import { observe } from './observe.js';
import { probe } from './probe.js';

const TREE = 'mkdir d; open d/f O_RDWR|O_CREAT; write d/f 0 10; link d/f new; symlink d/f l';

function probed(makeFaults, statements = TREE) {
  const workload = workloadOf(statements);
  const { system } = runLive(workload);
  altered(system, typeof makeFaults === 'function' ? makeFaults(system) : makeFaults);
  return { mismatch: probe(system, observe(system), workload), system };
}

/** Leaves a byte beyond the end of the file, which shows once the file grows over it. */
const staleByteAt = (offset) => ({
  read: (read, descriptor, start, length) =>
    read(descriptor, start, length).map((byte, index) => (start + index === offset ? 9 : byte)),
});

test('a sound file system passes, and is left empty', () => {
  const { mismatch, system } = probed({}, `${TREE}; createSnapshot`);
  expect(mismatch).toBeUndefined();
  expect(observe(system)).toMatchObject({ tree: [{ path: '/' }], snapshots: [] });
});

test.each([
  ['write', /write of \/new_ fails with ENOSPC/, { write: failing('ENOSPC') }],
  ['truncate', /truncate of \/d\/f fails with EIO/, { truncate: failing('EIO') }],
  ['mkdir', /mkdir of \/dir fails/, { mkdir: failing('EIO') }],
  [
    'create',
    /create of \/d\/new fails/,
    { open: (open, path, ...rest) => (path === '/d/new' ? failing('EIO')() : open(path, ...rest)) },
  ],
  ['unlink', /unlink of .* fails with ENOENT/, { unlink: failing('ENOENT') }],
  ['rmdir', /rmdir of .* fails with ENOTEMPTY/, { rmdir: failing('ENOTEMPTY') }],
  [
    'extra',
    /\/l is listed once everything has been removed/,
    { unlink: (unlink, path) => path === '/l' || unlink(path) },
  ],
  ['size', /\/d\/f, once grown and written, has the wrong size/, { truncate: () => {} }],
  ['contents', /wrong contents at byte 10 /, staleByteAt(10)],
  ['contents', /wrong contents at byte 9000 /, staleByteAt(9000)],
  ['snapshot-id', /gets the id of a live one/, { createSnapshot: () => 0 }],
  ['deleteSnapshot', /deleteSnapshot of/, { deleteSnapshot: failing('EIO') }],
])('%s: %s', (aspect, message, faults) => {
  expect(probed(faults, `${TREE}; createSnapshot`).mismatch).toMatchObject({
    aspect,
    message: expect.stringMatching(message),
  });
});

test('old bytes that only a fallocate uncovers are seen', () => {
  const uncovering = (system) => ({
    fallocate: (_, descriptor, _mode, offset, length) =>
      system.write(descriptor, offset, new Uint8Array(length).fill(9)),
  });
  expect(probed(uncovering).mismatch.message).toMatch(
    /\/d\/f, once grown and written, has the wrong contents at byte 13 /,
  );
});

test('a write that lands in another file is seen', () => {
  const aliased = (system) => ({
    mkdir: (mkdir, path) => [mkdir(path), system.write(system.open('/d/f', { write: true }), 2, Uint8Array.of(1))],
  });
  expect(probed(aliased).mismatch.message).toMatch(/\/d\/f, once grown and written, has the wrong contents at byte 2 /);
});

test.each([
  'write',
  'truncate',
  'fallocate',
  'mkdir',
  'rmdir',
  'unlink',
  'createSnapshot',
  'deleteSnapshot',
  'seekData',
  'readlink',
])('a target may lack %s', (method) => {
  expect(probed({ [method]: undefined }, `${TREE}; createSnapshot`).mismatch).toBeUndefined();
});

test('two names of one file pass without inode numbers', () => {
  expect(probed({ stat: (stat, path) => ({ ...stat(path), ino: undefined }) }).mismatch).toBeUndefined();
});

test('the small device may be full until everything has been removed', () => {
  const small = `smalldevice; ${TREE}`;
  const until = (path) => (system) => {
    const whenGone = (call, ...args) =>
      typeof system.posix.existing(path, false) === 'string' || args[0] === path ? call(...args) : failing('ENOSPC')();
    return { write: whenGone, unlink: whenGone };
  };
  expect(probed(until('/d/f'), small).mismatch).toBeUndefined();
  expect(probed({ write: failing('ENOSPC') }, small).mismatch.aspect).toBe('write');
  expect(probed({ unlink: failing('ENOSPC') }, small).mismatch.aspect).toBe('unlink');
});

test('a directory that a rename left with two names passes', () => {
  const twoNames = (system) => {
    system.posix.root.attach('second', system.inodeAt('/d'));
    return {};
  };
  expect(probed(twoNames, `${TREE}; mkdir d/new`).mismatch).toBeUndefined();
});
