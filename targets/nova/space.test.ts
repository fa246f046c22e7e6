import { describe, expect, it } from 'vitest';
import { pattern } from '../fixtures/test-mount.js';
import { NovaMount, tree } from './fixtures/nova-mount.js';

const longName = (number) => `/${String(number).padStart(250, 'n')}`;

function untilFull(step) {
  expect(() => {
    for (let count = 0; ; count++) step(count);
  }).toThrow('ENOSPC');
}

describe.each([{}, { checksums: false, cpus: 1 }, { cpus: 8 }, { data: 'in-place' }])(
  'a full device with %o',
  (options) => {
    function fullMount() {
      const mount = new NovaMount(options, 'small');
      for (let count = 0; count < 20; count++) mount.create(longName(count));
      untilFull((count) => mount.write('/big', count * 4096, pattern(4096)));
      untilFull((count) => mount.fs.link('/big', longName(`link${count}`)));
      return mount;
    }

    it('refuses what needs space without changing a byte', () => {
      const mount = fullMount();
      const before = Buffer.from(mount.pm.bytes);
      const free = mount.freePages;
      for (const attempt of [
        () => mount.create('/new'),
        () => mount.fs.mkdir('/new', 0o755),
        () => mount.fs.symlink('big', '/new'),
        () => mount.fs.rename('/big', '/new'),
        () => mount.fs.createSnapshot(),
        () => mount.write('/big', 100, pattern(500_000)),
        () => mount.withFile('/big', (file) => mount.fs.fallocate(file, 'allocate', 0, 2 ** 40)),
      ]) {
        expect(attempt).toThrow('ENOSPC');
      }
      expect(before.equals(mount.pm.bytes)).toBe(true);
      expect(mount.freePages).toBe(free);
    });

    it('can be remounted, truncated and emptied', () => {
      const mount = fullMount();
      const before = tree(mount.fs);
      mount.remount();
      expect(tree(mount.fs)).toEqual(before);
      for (const name of mount.names('/')) if (name !== 'big') mount.fs.unlink(`/${name}`);
      mount.fs.truncate('/big', 100);
      mount.fs.unlink('/big');
      mount.write('/again', 0, pattern(4096));
      expect(mount.crashedCopy().freePages).toBe(mount.freePages);
    });
  },
);
