import { createDevice } from 'afterimage';
import { expect, it } from 'vitest';
import { pattern, WRITE } from '../fixtures/test-mount.js';
import { NovaMount } from './fixtures/nova-mount.js';
import { journalOf, openTransaction, undoWord } from './journal.js';
import target from './target.js';

const environmentOf = (mount, options) => ({
  ...mount.volume.environment,
  options: { ...mount.volume.options, ...options },
});

it('rebuilds an inode on first use after a clean unmount, and at once after a crash', () => {
  const mount = new NovaMount();
  mount.write('/f', 0, pattern(5000));
  const { ino } = mount.fs.stat('/f');
  const free = mount.freePages;
  mount.remount();
  expect(mount.volume.inodes.has(ino)).toBe(false);
  expect(mount.freePages).toBe(free);
  expect(mount.read('/f')).toEqual(pattern(5000));
  mount.crash();
  expect(mount.volume.inodes.has(ino)).toBe(true);
});

it.each(['remount', 'crash'])('frees a file that is unlinked and still open at a %s', (step) => {
  const mount = new NovaMount();
  const free = mount.freePages;
  const descriptor = mount.fs.open('/f', WRITE, 0o644);
  mount.fs.unlink('/f');
  mount.fs.write(descriptor, 0, pattern(5000));
  mount[step]();
  expect(mount.freePages).toBe(free);
});

it.each([1, 2, 4, 8])('uses the journal and the inode table of each of %i CPUs, and grows the tables', (cpus) => {
  const mount = new NovaMount({ cpus });
  for (let count = 0; count < 40 * cpus; count++) mount.create(`/f${count}`);
  for (let cpu = 0; cpu < cpus; cpu++) {
    expect(journalOf(mount.pm, cpu).journal_head % 4096).toBe(40 * 64);
    expect(mount.volume.table.chunks[cpu].length).toBeGreaterThan(1);
  }
  mount.crash();
  expect(new Set(mount.names('/').map((name) => mount.fs.stat(`/${name}`).ino)).size).toBe(40 * cpus);
});

it('refuses a journal with a damaged record', () => {
  const mount = new NovaMount();
  const journal = journalOf(mount.pm, 1);
  openTransaction(journal, [undoWord(8192)]);
  mount.damage(journal.journal_head + 8);
  expect(() => mount.crash()).toThrow('journal record');
});

it('refuses a device that is blank, too small or formatted with other options', () => {
  const mount = new NovaMount();
  expect(() => target.mount(createDevice(2 ** 20), environmentOf(mount))).toThrow('no intact NOVA superblock');
  expect(() => target.format(createDevice(2 ** 18), environmentOf(mount))).toThrow('too small');
  expect(() => target.mount(mount.pm, environmentOf(mount, { checksums: false }))).toThrow('checksums=false');
  for (const cpus of [1, 4])
    expect(() => target.mount(mount.pm, environmentOf(mount, { cpus }))).toThrow(`cpus=${cpus}`);
});
