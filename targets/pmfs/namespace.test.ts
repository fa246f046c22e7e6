import { expect, test } from 'vitest';
import { TestMount } from '../fixtures/test-mount.js';
import { FIRST_BLOCK } from './geometry.js';
import { BLOCK_BYTES, Inode } from './layout.js';
import pmfs from './target.js';

test('no call takes a link count past its limit', () => {
  const mount = new TestMount(pmfs);
  const { fs } = mount;
  mount.create('/file');
  fs.mkdir('/full', 0o755);
  fs.mkdir('/other', 0o755);
  for (const path of ['/file', '/full']) {
    Inode.at(mount.pm, FIRST_BLOCK * BLOCK_BYTES + fs.stat(path).ino).i_links_count = 32000;
  }
  expect(() => fs.link('/file', '/full/link')).toThrow('at most 32000 links');
  expect(() => fs.mkdir('/full/new', 0o755)).toThrow('at most 32000 links');
  expect(() => fs.rename('/other', '/full/other')).toThrow('at most 32000 links');
  expect(mount.names('/full')).toEqual([]);
});
