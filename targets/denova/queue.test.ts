import { expect, it } from 'vitest';
import { WRITE } from '../fixtures/test-mount.js';
import { DenovaMount, pages } from './fixtures/denova-mount.js';

const PAGE = 4096;
const distinctBlocks = (mount, path) => new Set(mount.blocks(path)).size;

it('is saved by an unmount, in order and over several pages, which the next mount frees', () => {
  const mount = new DenovaMount();
  for (let page = 0; page < 300; page++) mount.write(page % 2 ? '/a' : '/b', page * PAGE, pages(1));
  const [queue, free] = [structuredClone(mount.volume.queue), mount.freePages];
  mount.remount();
  expect([mount.volume.queue, mount.freePages]).toEqual([queue, free]);
  mount.drain();
  expect(new Set([...mount.blocks('/a'), ...mount.blocks('/b')]).size).toBe(1);
});

it('is rebuilt from the flags after a crash', () => {
  const mount = new DenovaMount();
  for (const path of ['/a', '/b']) mount.write(path, 0, pages(1, 1));
  mount.fs.background();
  const queue = structuredClone(mount.volume.queue);
  mount.crash();
  expect([queue.length, mount.volume.queue]).toEqual([1, queue]);
});

it('forgets a file that is evicted, by an unlink or by the unmount', () => {
  const mount = new DenovaMount();
  for (const path of ['/a', '/b']) mount.write(path, 0, pages(1, 1));
  mount.fs.open('/b', WRITE, 0);
  for (const path of ['/a', '/b']) mount.fs.unlink(path);
  expect(mount.volume.queue).toHaveLength(1);
  mount.remount();
  expect(mount.volume.queue).toEqual([]);
});

it('follows entries that the collector moves, and passes over those that it drops', () => {
  const mount = new DenovaMount();
  mount.create('/a');
  const addresses = [];
  for (let page = 1; page <= 20; page++) {
    mount.write('/a', page * PAGE, pages(1));
    addresses.push(mount.volume.queue.at(-1).entry);
    for (let round = 0; round < 30; round++) mount.write('/a', 0, pages(2));
  }
  expect(mount.volume.queue[0].entry).not.toBe(addresses[0]);
  for (let step = 0; step < 21; step++) mount.fs.background();
  expect(distinctBlocks(mount, '/a')).toBe(2);
  mount.fs.background();
  expect(mount.volume.queue).toEqual([]);
});

it('finishes a target that its own step moves', () => {
  const mount = new DenovaMount();
  mount.write('/a', PAGE, pages(...new Array(200).fill(1)));
  for (let page = 0; page < 5; page++) {
    mount.write('/a', (300 + page) * PAGE, pages(3 + page));
    for (let round = 0; round < 40; round++) mount.write('/a', 0, pages(2));
  }
  const [{ ino, entry }] = mount.volume.queue;
  mount.fs.background();
  const moved = mount.volume.inodes.get(ino).pages.get(1).entry;
  expect(moved).not.toBe(entry);
  expect(mount.volume.flagOf(moved)).toBe(0);
  mount.crash();
  expect(mount.record(1).ref_count).toBe(200);
});

it('leaves the volume unclean if there is no room to save it', () => {
  const mount = new DenovaMount();
  mount.write('/a', 0, pages(1, 1));
  while (mount.freePages > 0) mount.volume.allocator.allocatePage(0);
  mount.remount();
  mount.drain();
  expect(distinctBlocks(mount, '/a')).toBe(1);
});
