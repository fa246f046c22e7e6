import { describe, expect, it } from 'vitest';
import { Machine, tree } from './fixtures/machine.js';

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

function actionsOn(machine, pick, snapshots) {
  const write = () => machine.write(pick(FILES), pick(SIZES), pick(SIZES), machine.time % 251);
  const allocate = (file) => machine.fs.fallocate(file, pick(['allocate', 'keep-size']), pick(SIZES), pick(SIZES) + 1);
  const common = [
    write,
    write,
    () => machine.withFile(pick(FILES), allocate),
    () => machine.fs.truncate(pick(FILES), pick(SIZES)),
    () => machine.fs.chmod(pick([...FILES, ...DIRECTORIES]), pick([0o600, 0o755])),
    () => machine.fs.link(pick(FILES), pick(FILES)),
    () => machine.fs.unlink(pick([...FILES, '/s'])),
    () => machine.fs.rename(pick(FILES), pick(FILES)),
    () => machine.fs.mkdir(pick(DIRECTORIES), 0o755),
  ];
  const deleteSnapshot = () => {
    const id = pick([...snapshots.keys(), -1]);
    snapshots.delete(id);
    machine.fs.deleteSnapshot(id);
  };
  const rare = [
    () => machine.fs.rmdir(pick(DIRECTORIES)),
    () => machine.fs.rename(pick(DIRECTORIES), pick(DIRECTORIES)),
    () => machine.fs.symlink('a/f', '/s'),
    () => snapshots.set(machine.fs.createSnapshot(), tree(machine.fs)),
    deleteSnapshot,
    deleteSnapshot,
    () => machine.remount(),
    () => machine.mount(),
  ];
  return [...common, ...common, ...common, () => pick(rare)(), () => pick(rare)()];
}

describe.each([
  { seed: 1 },
  { seed: 2, checksums: false, cpus: 1 },
  { seed: 3, data: 'in-place', cpus: 4, dramChecksums: true },
  { seed: 4, data: 'in-place', checksums: false },
  { seed: 5, deviceMiB: 0.625 },
])('long random use with %o', ({ seed, ...options }) => {
  it('recovers the same tree, snapshots and free space, and has nothing to repair', () => {
    const machine = new Machine(options);
    const pick = picker(seed);
    const snapshots = new Map();
    const actions = actionsOn(machine, pick, snapshots);
    for (let step = 1; step <= 3000; step++) {
      machine.time++;
      try {
        pick(actions)();
      } catch (error) {
        if (!EXPECTED_ERRORS.includes(error.code)) throw error;
      }
      if (step % 100 !== 0) continue;
      const recovered = machine.crashed();
      expect(tree(recovered.fs)).toEqual(tree(machine.fs));
      expect(recovered.freePages).toBe(machine.freePages);
      expect(recovered.fs.snapshots()).toEqual([...snapshots.keys()]);
      for (const [id, expected] of snapshots) expect(tree(recovered.fs.openSnapshot(id))).toEqual(expected);
      // Only the superblock, at either end, may differ.
      const body = ({ pm }) => Buffer.from(pm.buffer, 4096, pm.size - 8192);
      expect(body(recovered).equals(body(machine))).toBe(true);
    }
  });
});
