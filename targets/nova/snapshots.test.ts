import { describe, expect, it } from 'vitest';
import { pattern, WRITE } from '../fixtures/test-mount.js';
import { contents, NovaMount } from './fixtures/nova-mount.js';

describe.each(['nothing', 'remount', 'crash'])('with %s in between', (step) => {
  const interrupt = (mount) => step === 'nothing' || mount[step]();

  it.each(['cow', 'in-place'])('keeps overwritten and deleted data until its last snapshot goes (%s)', (data) => {
    const mount = new NovaMount({ data });
    mount.fs.deleteSnapshot(mount.fs.createSnapshot());
    const free = mount.freePages;
    mount.write('/f', 0, pattern(9000, 1));
    const first = mount.fs.createSnapshot();
    const second = mount.fs.createSnapshot();
    mount.write('/f', 0, pattern(9000, 2));
    mount.fs.unlink('/f');
    interrupt(mount);
    mount.fs.deleteSnapshot(first);
    mount.write('/g', 0, pattern(40000, 3));
    mount.fs.unlink('/g');
    interrupt(mount);
    expect(contents(mount.fs.openSnapshot(second), '/f')).toEqual(pattern(9000, 1));
    mount.fs.deleteSnapshot(second);
    expect(mount.freePages).toBe(free);
  });

  it('never gives an id twice', () => {
    const mount = new NovaMount();
    mount.fs.deleteSnapshot(mount.fs.createSnapshot());
    interrupt(mount);
    expect(mount.fs.createSnapshot()).toBe(1);
  });

  it('frees all of a manifest that takes several pages', () => {
    const mount = new NovaMount();
    mount.write('/f', 0, pattern(300 * 4096));
    const id = mount.fs.createSnapshot();
    for (let page = 299; page >= 0; page--) mount.write('/f', page * 4096, pattern(1));
    interrupt(mount);
    const free = mount.freePages;
    mount.fs.deleteSnapshot(id);
    expect(mount.freePages).toBe(free + 300);
  });
});

it('shows a snapshot read-only, and no longer once it is deleted', () => {
  const mount = new NovaMount();
  mount.create('/f');
  const id = mount.fs.createSnapshot();
  const view = mount.fs.openSnapshot(id);
  expect(() => view.open('/f', WRITE, 0o644)).toThrow('EROFS');
  mount.fs.deleteSnapshot(id);
  expect(() => view.stat('/f')).toThrow('ENOENT');
  expect(() => mount.fs.deleteSnapshot(id)).toThrow('ENOENT');
});
