import { expect, test } from 'vitest';
import { altered, failing, MemoryFileSystem } from '../fixtures/memory-file-system.js';
import { runLive, workloadOf } from '../fixtures/run.js';

const FILE = 'open f O_RDWR|O_CREAT; write f 0 10';

const run = (statements, faults = {}) => runLive(workloadOf(statements), altered(new MemoryFileSystem(), faults));
const statOf = (path, fields) => ({ stat: (stat, at) => ({ ...stat(at), ...(at === path && fields) }) });
const listed = (name, ino) => ({
  readdir: (readdir, path) => readdir(path).map((entry) => (entry.name === name ? { name, ino } : entry)),
});

test.each([
  [
    'result',
    /mkdir \/d 0777 succeeds, where on Linux it fails with EEXIST/,
    `mkdir d; try mkdir d`,
    { mkdir: () => {} },
  ],
  ['result', /fails with EIO, where on Linux it succeeds/, FILE, { write: failing('EIO') }],
  ['result', /fails with EPERM, where on Linux it fails with ENOENT/, 'unlink f', { unlink: failing('EPERM') }],
  [
    'size',
    /\/f has the wrong size/,
    `${FILE}; open f O_RDWR|O_APPEND; write f 0 5`,
    { open: (open, path, flags, mode) => open(path, { ...flags, append: false }, mode) },
  ],
  [
    'contents',
    /\/f has the wrong contents at byte 9 of 10/,
    FILE,
    { write: (write, descriptor, offset, data) => write(descriptor, offset, data.with(9, 0)) },
  ],
  ['missing', /\/d is missing/, 'mkdir d', { mkdir: () => {} }],
  ['extra', /\/f should not exist/, `${FILE}; unlink f`, { unlink: () => {} }],
  ['kind', /\/f is of the wrong kind/, FILE, statOf('/f', { kind: 'symlink' })],
  ['mode', /\/f has the wrong mode/, `${FILE}; chmod f 0600`, { chmod: () => {} }],
  ['link-target', /\/l has the wrong target/, 'symlink f l', { readlink: () => '/g' }],
  ['size', /\/l has the wrong size/, 'symlink f l', statOf('/l', { size: 3 })],
  ['xattrs', /\/f has the wrong extended attributes/, `${FILE}; fsetxattr f`, { setxattr: () => {} }],
  ['link-count', /\/g has the wrong link count/, `${FILE}; link f g`, statOf('/g', { links: 1 })],
  ['link-count', /\/d has the wrong link count/, 'mkdir d; mkdir d/e', statOf('/d', { links: 2 })],
  ['shared-inode', /\/f has the inode number of \//, FILE, statOf('/f', { ino: 1 })],
  ['inode-number', /\/g has the wrong inode number/, `${FILE}; link f g`, statOf('/g', { ino: 9 })],
  ['listed-inode', /\/f has the wrong inode number in its parent's listing/, FILE, listed('f', 9)],
  ['listed-inode', /\/ has the wrong inode number for "\."/, FILE, listed('.', 9)],
  ['listed-inode', /\/d has the wrong inode number for "\.\."/, 'mkdir d', listed('..', 9)],
  ['unreadable', /\/f is damaged: read fails with EIO/, FILE, { read: failing('EIO') }],
  ['snapshots', /list of snapshots/, 'createSnapshot; deleteSnapshot 0', { deleteSnapshot: () => {} }],
  ['snapshot-id', /two live snapshots have the id 0/, 'createSnapshot; createSnapshot', { snapshots: () => [0, 0] }],
  [
    'missing',
    /\/f in snapshot 0 is missing/,
    `${FILE}; createSnapshot; unlink f`,
    { openSnapshot: () => new MemoryFileSystem() },
  ],
])('%s: %s', (aspect, message, statements, faults) => {
  expect(run(statements).mismatch).toBeUndefined();
  expect(run(statements, faults).mismatch).toMatchObject({ aspect, message: expect.stringMatching(message) });
});

test('a file system may give directories one link, and need not give numbers, links or modes at all', () => {
  const oneLink = { stat: (stat, path) => ({ ...stat(path), links: 1 }) };
  expect(run('mkdir d; mkdir d/e', oneLink).mismatch).toBeUndefined();
  const bare = { stat: (stat, path) => ({ kind: stat(path).kind, size: stat(path).size }) };
  expect(run(`${FILE}; link f g; mkdir d`, bare).mismatch).toBeUndefined();
});

test('ENOSPC passes only for a call that may fail, on the small device, and only if it changes nothing', () => {
  const full = { mkdir: failing('ENOSPC') };
  expect(run('smalldevice; try mkdir d', full).mismatch).toBeUndefined();
  expect(run('smalldevice; mkdir d', full).mismatch.found).toBe('ENOSPC');
  expect(run('try mkdir d', full).mismatch.message).toMatch(/device is too small/);
  expect(run('smalldevice; try mkdir a/d', full).mismatch.expected).toBe('ENOENT');
  const halfDone = { mkdir: (mkdir, path) => [mkdir(path), failing('ENOSPC')()] };
  expect(run('smalldevice; try mkdir d', halfDone).mismatch.aspect).toBe('extra');
});

test('a call that the target lacks is left out, and what follows fails as it then must', () => {
  const { outcomes, mismatch } = run('mkdir d; try open d/f O_RDWR|O_CREAT; try write d/f 0 1', { mkdir: undefined });
  expect(outcomes).toEqual(['unsupported', 'ENOENT', 'EBADF']);
  expect(mismatch).toBeUndefined();
});

test('a huge sparse file is compared through seekData, and refused without it', () => {
  const statements = `${FILE}; write f 100000000000 10`;
  expect(run(statements).mismatch).toBeUndefined();
  expect(run(statements, { read: (_, __, ___, length) => new Uint8Array(length) }).mismatch.aspect).toBe('contents');
  expect(() => run(statements, { seekData: undefined })).toThrow(/give the target a seekData method/);
});
