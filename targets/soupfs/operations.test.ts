import { expect, test } from 'vitest';
import { pattern, TestMount, WRITE } from '../fixtures/test-mount.js';
import { BLOCK, fillDevice, testTreeBehaviour } from '../fixtures/tree-behaviour.js';
import { inodeAt, JOURNAL, Journal } from './layout.js';
import soupfs from './target.js';

testTreeBehaviour(soupfs);

test.each([
  [0, []],
  [1, ['a']],
  [2, ['a', 'b']],
  [3, ['b', 'c']],
])('after %i steps of the persister a crash leaves %j', (steps, names) => {
  const mount = new TestMount(soupfs);
  mount.create('/a');
  mount.create('/b');
  mount.fs.rename('/a', '/c');
  for (let step = 0; step < steps; step++) mount.fs.background();
  expect(mount.names('/')).toEqual(['b', 'c']);
  mount.crash();
  expect(mount.names('/')).toEqual(names);
  mount.fs.audit();
});

test('a crash voids the latest pointers, wherever in their chains the names were removed', () => {
  const mount = new TestMount(soupfs);
  const names = Array.from({ length: 40 }, (_name, index) => `${index}`).sort();
  for (const name of names) mount.create(`/${name}`);
  mount.fs.sync();
  for (const name of names.filter((_name, index) => index % 3 > 0)) mount.fs.unlink(`/${name}`);
  mount.fs.rename('/0', '/11');
  expect(mount.names('/')).toHaveLength(13);
  mount.crash();
  expect(mount.names('/')).toEqual(names);
  mount.fs.audit();
});

test('a mount replays the journal', () => {
  const mount = new TestMount(soupfs);
  mount.write('/file', 0, pattern(2 * BLOCK));
  mount.fs.sync();
  const { ino } = mount.fs.stat('/file');
  Object.assign(inodeAt(mount.pm, ino), { root: 0, size: 0 });
  Journal.at(mount.pm, JOURNAL).ino = ino;
  mount.crash();
  expect(mount.read('/file')).toEqual(pattern(2 * BLOCK));
});

test('a mount that is short of space collects leaks and corrects link counts', () => {
  const mount = new TestMount(soupfs, {}, 'small');
  mount.create('/kept');
  fillDevice(mount, '/orphan');
  mount.fs.open('/orphan', WRITE, 0);
  mount.fs.unlink('/orphan');
  mount.fs.sync();
  inodeAt(mount.pm, mount.fs.stat('/kept').ino).links = 2;
  mount.crash();
  expect(mount.fs.stat('/kept').links).toBe(1);
  mount.write('/kept', 0, pattern(10 * BLOCK));
  mount.fs.audit();
});

test('running out of lines changes nothing, and a queued removal makes room', () => {
  const mount = new TestMount(soupfs, {}, 'small');
  let count = 0;
  expect(() => {
    for (; ; count++) mount.fs.mkdir(`/${count}`, 0o755);
  }).toThrow('ENOSPC');
  expect(mount.names('/')).toHaveLength(count);
  mount.fs.rmdir('/0');
  mount.fs.mkdir('/again', 0o755);
  mount.remount();
  expect(mount.names('/')).toHaveLength(count);
  mount.fs.audit();
});

test('the audit fails on a link count that is too low', () => {
  const mount = new TestMount(soupfs);
  mount.create('/a');
  mount.fs.link('/a', '/b');
  mount.fs.sync();
  inodeAt(mount.pm, mount.fs.stat('/a').ino).links = 1;
  expect(() => mount.fs.audit()).toThrow('more names than links');
});
