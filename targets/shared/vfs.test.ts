import { expect, test } from 'vitest';
import { READ, TestMount, WRITE } from '../fixtures/test-mount.js';
import pmfs from '../pmfs/target.js';

test.each([
  ['rmdir of .', 'EINVAL', (fs) => fs.rmdir('/d/.')],
  ['rmdir of ..', 'ENOTEMPTY', (fs) => fs.rmdir('/d/..')],
  ['rmdir of the root', 'EBUSY', (fs) => fs.rmdir('/')],
  ['opening a link to "file/"', 'ENOTDIR', (fs) => fs.open('/to-file', READ, 0)],
  ['truncating a link to "file/"', 'ENOTDIR', (fs) => fs.truncate('/to-file', 1)],
  ['creating through a link to "missing/"', 'EISDIR', (fs) => fs.open('/to-nothing', WRITE, 0o644)],
])('%s fails with %s, as on Linux', (_, code, call) => {
  const mount = new TestMount(pmfs);
  mount.create('/file');
  mount.fs.mkdir('/d', 0o755);
  mount.fs.symlink('file/', '/to-file');
  mount.fs.symlink('missing/', '/to-nothing');
  expect(() => call(mount.fs)).toThrow(expect.objectContaining({ code }));
});
