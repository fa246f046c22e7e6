import { describe, expect, test } from 'vitest';
import { TestMount } from '../fixtures/test-mount.js';
import { testBehaviour } from '../pmfs/fixtures/behaviour.js';
import { JournalDescriptor } from '../pmfs/layout.js';
import { descriptorAddressOf } from './layout.js';
import winefs from './target.js';

describe.each([{}, { mode: 'relaxed', cpus: 3 }, { cpus: 1, extentKiB: 2048, chunkKiB: 2048, deviceMiB: 8 }])(
  'with the options %o',
  (options) => testBehaviour(winefs, options),
);

test('every CPU gets transactions and inodes', () => {
  const mount = new TestMount(winefs, { cpus: 4 });
  const cpus = [0, 1, 2, 3];
  for (const cpu of cpus) mount.create(`/${cpu}`);
  expect(cpus.map((cpu) => mount.fs.stat(`/${cpu}`).ino)).toEqual([32, 33, 34, 35]);
  for (const cpu of cpus) expect(JournalDescriptor.at(mount.pm, descriptorAddressOf(cpu)).tail).toBeGreaterThan(0);
});

test('options that do not fit the device are refused', () => {
  expect(() => new TestMount(winefs, { extentKiB: 2048, chunkKiB: 2048 })).toThrow('raise deviceMiB');
  expect(() => new TestMount(winefs, { chunkKiB: 64 })).toThrow('must not exceed extentKiB');
});
