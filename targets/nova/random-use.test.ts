import { describe, expect, it } from 'vitest';
import { pattern } from '../fixtures/test-mount.js';
import { NovaMount, tree } from './fixtures/nova-mount.js';

const LONG = 'n'.repeat(230);
const DIRECTORIES = ['/a', '/b', '/a/c'];
const FILES = ['', ...DIRECTORIES].flatMap((directory) => [`${directory}/f`, `${directory}/${LONG}`]);
const SIZES = [0, 1, 11, 512, 4095, 4096, 5000, 12288];
const EXPECTED_ERRORS = ['ENOENT', 'EEXIST', 'ENOTEMPTY', 'EINVAL', 'ENOSPC', 'EISDIR', 'ENOTDIR'];

function picker(seed) {
  let state = seed;
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}

function actionsOn(mount, pick, snapshots) {
  const write = () => mount.write(pick(FILES), pick(SIZES), pattern(pick(SIZES), pick([1, 2, 3])));
  const allocate = (file) => mount.fs.fallocate(file, pick(['allocate', 'keep-size']), pick(SIZES), pick(SIZES) + 1);
  const common = [
    write,
    write,
    () => mount.withFile(pick(FILES), allocate),
    () => mount.fs.truncate(pick(FILES), pick(SIZES)),
    () => mount.fs.chmod(pick([...FILES, ...DIRECTORIES]), pick([0o600, 0o755])),
    () => mount.fs.link(pick(FILES), pick(FILES)),
    () => mount.fs.unlink(pick([...FILES, '/s'])),
    () => mount.fs.rename(pick(FILES), pick(FILES)),
    () => mount.fs.mkdir(pick(DIRECTORIES), 0o755),
  ];
  const deleteSnapshot = () => {
    const id = pick([...snapshots.keys(), -1]);
    snapshots.delete(id);
    mount.fs.deleteSnapshot(id);
  };
  const rare = [
    () => mount.fs.rmdir(pick(DIRECTORIES)),
    () => mount.fs.rename(pick(DIRECTORIES), pick(DIRECTORIES)),
    () => mount.fs.symlink('a/f', '/s'),
    () => snapshots.set(mount.fs.createSnapshot(), tree(mount.fs)),
    deleteSnapshot,
    deleteSnapshot,
    () => mount.remount(),
    () => mount.crash(),
  ];
  return [...common, ...common, ...common, () => pick(rare)(), () => pick(rare)()];
}

describe.each([
  { seed: 1 },
  { seed: 2, checksums: false, cpus: 1 },
  { seed: 3, data: 'in-place', cpus: 4, dramChecksums: true },
  { seed: 4, data: 'in-place', checksums: false },
  { seed: 5, device: 'small' },
])('long random use with %o', ({ seed, device, ...options }) => {
  it('recovers the same tree, snapshots and free space, and has nothing to repair', () => {
    const mount = new NovaMount(options, device);
    const pick = picker(seed);
    const snapshots = new Map();
    const actions = actionsOn(mount, pick, snapshots);
    for (let step = 1; step <= 3000; step++) {
      mount.tick();
      try {
        pick(actions)();
      } catch (error) {
        if (!EXPECTED_ERRORS.includes(error.code)) throw error;
      }
      if (step % 100 !== 0) continue;
      const recovered = mount.crashedCopy();
      expect(tree(recovered.fs)).toEqual(tree(mount.fs));
      expect(recovered.freePages).toBe(mount.freePages);
      expect(recovered.fs.snapshots()).toEqual([...snapshots.keys()]);
      for (const [id, expected] of snapshots) expect(tree(recovered.fs.openSnapshot(id))).toEqual(expected);
      // Only the superblock, at either end, may differ.
      const body = ({ pm }) => Buffer.from(pm.buffer, 4096, pm.size - 8192);
      expect(body(recovered).equals(body(mount))).toBe(true);
    }
  });
});
