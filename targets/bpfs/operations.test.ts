import { expect, test } from 'vitest';
import { pattern, TestMount, WRITE } from '../fixtures/test-mount.js';
import { BLOCK, fillDevice, testTreeBehaviour } from '../fixtures/tree-behaviour.js';
import { inodeAddress, inodeAt, Superblock } from './layout.js';
import bpfs from './target.js';

testTreeBehaviour(bpfs);

/** Which levels of the tree a write to a file of `size` bytes copies. */
function copiedBy(size, offset, length) {
  const mount = new TestMount(bpfs);
  mount.write('/file', 0, pattern(size));
  const { ino } = mount.fs.stat('/file');
  const data = Buffer.from(mount.pm.buffer).indexOf(pattern(BLOCK).subarray(0, size));
  const places = () => ({ root: inodeAt(mount.pm, ino).root, inode: inodeAddress(mount.pm, ino) });
  const before = places();
  mount.write('/file', offset, pattern(length, 1));
  const moved = Object.keys(before).filter((level) => places()[level] !== before[level]);
  return mount.fs.owns(data) ? moved : ['data', ...moved];
}

test.each([
  ['an overwrite of one word', 2 * BLOCK, 8, 8, []],
  ['an append', 2 * BLOCK - 10, 2 * BLOCK - 10, BLOCK, []],
  ['a short overwrite across two words', 2 * BLOCK, 7, 2, ['data']],
  ['an overwrite of two blocks', 2 * BLOCK, BLOCK - 1, 2, ['data', 'root']],
  ['a change of both size and root', 100, 50, 100, ['data', 'root', 'inode']],
])('%s copies only up to its commit', (_what, size, offset, length, copied) => {
  expect(copiedBy(size, offset, length)).toEqual(copied);
});

test('a rename across directories whose inodes lie in two blocks commits at the superblock', () => {
  const mount = new TestMount(bpfs);
  for (let number = 0; number < 40; number++) mount.fs.mkdir(`/${number}`, 0o755);
  mount.write('/0/file', 0, pattern(10));
  const { root } = Superblock.at(mount.pm, 0);
  mount.fs.rename('/0/file', '/39/file');
  expect(Superblock.at(mount.pm, 0).root).not.toBe(root);
  mount.fs.audit();
  mount.crash();
  expect([mount.names('/0'), mount.read('/39/file')]).toEqual([[], pattern(10)]);
});

test('a crash frees a file that was unlinked while open, and link counts come from the names', () => {
  const mount = new TestMount(bpfs, {}, 'small');
  mount.create('/a');
  mount.fs.link('/a', '/b');
  fillDevice(mount, '/orphan');
  mount.fs.open('/orphan', WRITE, 0);
  mount.fs.unlink('/orphan');
  mount.fs.audit();
  expect(() => mount.write('/a', 0, pattern(2 * BLOCK))).toThrow('ENOSPC');
  mount.crash();
  mount.write('/a', 0, pattern(2 * BLOCK));
  expect(mount.fs.stat('/b').links).toBe(2);
});

test('removed names and bytes past the end of a file are not owned', () => {
  const mount = new TestMount(bpfs);
  mount.write('/kept-name', 0, pattern(100));
  mount.create('/removed-name');
  mount.fs.unlink('/removed-name');
  mount.fs.truncate('/kept-name', 50);
  const find = (bytes) => Buffer.from(mount.pm.buffer).indexOf(bytes);
  const addresses = [find('kept-name'), find('removed-name'), find(pattern(100)) + 49, find(pattern(100)) + 50];
  expect(addresses.map((address) => mount.fs.owns(address))).toEqual([true, false, true, false]);
});

test('a block with two owners fails the audit and the mount', () => {
  const mount = new TestMount(bpfs);
  for (const path of ['/a', '/b']) mount.write(path, 0, pattern(10));
  const [first, second] = ['/a', '/b'].map((path) => inodeAt(mount.pm, mount.fs.stat(path).ino));
  second.root = first.root;
  expect(() => mount.fs.audit()).toThrow('has two owners');
  expect(() => mount.crash()).toThrow('has two owners');
});
