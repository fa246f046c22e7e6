import { expect, test } from 'vitest';
import { altered, failing, MemoryFileSystem } from './fixtures/memory-file-system.js';
import { runLive, workloadOf } from './fixtures/run.js';

const run = (statements, faults = {}) => runLive(workloadOf(statements), altered(new MemoryFileSystem(), faults));

test('a missing method, EOPNOTSUPP and mknod are all unsupported', () => {
  const { outcomes } = run('sync; mkdir d; mknod n; background', { sync: undefined, mkdir: failing('EOPNOTSUPP') });
  expect(outcomes).toEqual(Array(4).fill('unsupported'));
});

test('an error that is no errno passes through', () => {
  expect(() => run('mkdir d', { mkdir: failing('ERR_OUT_OF_RANGE') })).toThrow('ERR_OUT_OF_RANGE');
  expect(() => run('mkdir d', { mkdir: () => null.field })).toThrow(TypeError);
});

test('unmount first closes every descriptor, also one whose slot was taken', () => {
  const calls = [];
  const log = { close: (_, descriptor) => calls.push(descriptor), unmount: () => calls.push('unmount') };
  run('open f O_RDWR|O_CREAT; open f O_RDWR; open f O_RDWR as g; unmount', log);
  expect(calls.slice(0, 4)).toEqual([0, 1, 2, 'unmount']);
});

test('remove takes directories too, and unlink does not', () => {
  expect(run('mkdir d; try unlink d; remove d').outcomes).toEqual(['ok', 'EISDIR', 'ok']);
});

test("snapshots are deleted by the target's own ids", () => {
  const system = Object.assign(new MemoryFileSystem(), { nextSnapshot: 70 });
  const statements = 'createSnapshot; createSnapshot; createSnapshot; deleteSnapshot 0; deleteSnapshot /proc/x 2';
  expect(runLive(workloadOf(statements), system).state.snapshots.map(({ id }) => id)).toEqual([71]);
});

test('a target that changes the buffer of a write is stopped, and spoils no later workload', () => {
  const statements = 'open f O_RDWR|O_CREAT; write f 0 10';
  expect(() => run(statements, { write: (_, __, ___, data) => data.fill(0) })).toThrow(/caller's buffer/);
  expect(run(statements).mismatch).toBeUndefined();
});
