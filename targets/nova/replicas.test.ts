import { describe, expect, it } from 'vitest';
import { pattern } from '../fixtures/test-mount.js';
import { NovaMount, tree } from './fixtures/nova-mount.js';
import { twinOf } from './log-pages.js';

function mountWithFile() {
  const mount = new NovaMount();
  mount.write('/f', 0, pattern(4096));
  return mount;
}

const inTwinPages = (mount, address) => [address, twinOf(mount.volume, address)];

describe.each([
  ['the superblock', (mount) => [20, mount.pm.size - 4096 + 20], 'no intact NOVA superblock'],
  ['an inode', (mount) => [mount.inode('/f').record.$address + 72, mount.inode('/f').replica + 72], 'both copies'],
  ['a write entry', (mount) => inTwinPages(mount, mount.inode('/f').logPages[0] + 8), 'both copies'],
  ["an entry's type", (mount) => inTwinPages(mount, mount.inode('/f').logPages[0]), 'both copies'],
  ["a dentry's name length", (mount) => inTwinPages(mount, mount.inode('/').names.find('f').dentry + 1), 'both copies'],
])('damage to %s', (_name, placesIn, message) => {
  it.each([0, 1])('is mended from the other copy when copy %i has it', (copy) => {
    const mount = mountWithFile();
    const before = tree(mount.fs);
    const address = placesIn(mount)[copy];
    const byte = mount.pm.bytes[address];
    mount.damage(address);
    mount.crash();
    expect(tree(mount.fs)).toEqual(before);
    expect(mount.pm.bytes[address]).toBe(byte);
  });

  it('fails the mount when both copies have it', () => {
    const mount = mountWithFile();
    for (const address of placesIn(mount)) mount.damage(address);
    expect(() => mount.crash()).toThrow(message);
  });
});

describe('damage to data', () => {
  it('is mended from parity in any one strip', () => {
    const mount = mountWithFile();
    const page = mount.inode('/f').pageAt(0);
    for (let strip = 0; strip < 8; strip++) {
      mount.damage(page + strip * 512 + 7);
      expect(mount.read('/f')).toEqual(pattern(4096));
    }
  });

  it('gives EIO in two strips, and a write beside it changes nothing', () => {
    const mount = mountWithFile();
    const page = mount.inode('/f').pageAt(0);
    mount.damage(page);
    mount.damage(page + 600);
    const free = mount.freePages;
    expect(() => mount.read('/f')).toThrow('EIO');
    expect(() => mount.write('/f', 4000, pattern(10))).toThrow('EIO');
    expect(mount.freePages).toBe(free);
  });

  it.each(['checksumsOf', 'replicaChecksumsOf'])('is not suspected because of a bad byte in %s', (array) => {
    const mount = mountWithFile();
    mount.damage(mount.volume.geometry[array](mount.inode('/f').pageAt(0)));
    expect(mount.read('/f')).toEqual(pattern(4096));
  });
});

it('notices a stray write to the directory index with DRAM checksums on', () => {
  const mount = new NovaMount({ dramChecksums: true });
  mount.create('/f');
  mount.inode('/').names.find('f').dentry += 8;
  expect(() => mount.fs.stat('/f')).toThrow('fails its checksum');
});
