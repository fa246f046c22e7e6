import { expect, it } from 'vitest';
import { pattern } from '../fixtures/test-mount.js';
import { NovaMount } from './fixtures/nova-mount.js';
import { twinOf } from './log-pages.js';

it("owns a file's inode, log, data, checksums and parity for as long as the file exists", () => {
  const mount = new NovaMount();
  mount.write('/f', 0, pattern(10));
  const { geometry } = mount.volume;
  const inode = mount.inode('/f');
  const [log] = inode.logPages;
  const page = inode.pageAt(0);
  const addresses = [
    ...[inode.record.$address, inode.replica],
    ...[log + 63, log + 4064, twinOf(mount.volume, log)],
    ...[page + 4095, geometry.checksumsOf(page), geometry.replicaChecksumsOf(page) + 31, geometry.parityOf(page) + 511],
  ];
  expect(addresses.filter((address) => !mount.fs.owns(address))).toEqual([]);
  expect([log + 64, twinOf(mount.volume, log + 64), inode.replica + 128].filter((at) => mount.fs.owns(at))).toEqual([]);
  mount.fs.unlink('/f');
  expect(addresses.filter((address) => mount.fs.owns(address))).toEqual([]);
});
