import { expect, test } from 'vitest';
import { pattern, TestMount } from '../fixtures/test-mount.js';
import { FIRST_BLOCK } from './geometry.js';
import { BLOCK_BYTES, Inode } from './layout.js';
import pmfs from './target.js';

test.each([
  ['i_blocks', 2, 'counts 2 blocks but has 1'],
  ['i_links_count', 2, 'more links than names'],
  ['i_links_count', 0, 'nothing will delete it'],
  ['root', FIRST_BLOCK * BLOCK_BYTES, 'two owners'],
  ['root', 100 * BLOCK_BYTES, 'the allocator disagrees'],
])('setting %s to %i fails the audit: %s', (field, value, message) => {
  const mount = new TestMount(pmfs);
  mount.write('/file', 0, pattern(10));
  mount.fs.audit();
  Inode.at(mount.pm, FIRST_BLOCK * BLOCK_BYTES + mount.fs.stat('/file').ino)[field] = value;
  expect(() => mount.fs.audit()).toThrow(message);
});
