import { describe, expect, it } from 'vitest';
import { pattern } from '../fixtures/test-mount.js';
import { NovaMount, tree } from './fixtures/nova-mount.js';

const longName = (number) => `/${String(number).padStart(250, 'n')}`;

function churn(mount, rounds) {
  for (let round = 0; round < rounds; round++) {
    mount.tick();
    mount.create(longName('x'));
    mount.fs.unlink(longName('x'));
  }
}

describe.each([true, false])('with checksums=%s', (checksums) => {
  it('unlinks dead pages, so that overwriting a file does not grow its log', () => {
    const mount = new NovaMount({ checksums });
    for (let round = 0; round < 1000; round++) mount.write('/f', 0, pattern(10, round));
    expect(mount.inode('/f').logPages.length).toBeLessThanOrEqual(4);
    expect(mount.crashedCopy().read('/f')).toEqual(pattern(10, 999));
  });

  it('packs live entries that are spread thinly, and can still retire them afterwards', () => {
    const mount = new NovaMount({ checksums, dramChecksums: true });
    for (let kept = 0; kept < 40; kept++) {
      mount.create(`/kept${kept}`);
      churn(mount, 6);
    }
    expect(mount.inode('/').logPages.length).toBeLessThanOrEqual(8);
    for (let kept = 0; kept < 39; kept++) mount.fs.unlink(`/kept${kept}`);
    const recovered = mount.crashedCopy();
    expect(recovered.names('/')).toEqual(['kept39']);
    expect(recovered.freePages).toBe(mount.freePages);
  });

  it("keeps the invalid dentry that gives a directory's times in a snapshot", () => {
    const mount = new NovaMount({ checksums });
    churn(mount, 20);
    const before = tree(mount.fs);
    const id = mount.fs.createSnapshot();
    churn(mount, 100);
    expect(tree(mount.crashedCopy().fs.openSnapshot(id))).toEqual(before);
  });

  it('collects the snapshot log, and can still delete a snapshot whose entry moved', () => {
    const mount = new NovaMount({ checksums });
    const kept = [];
    for (let round = 0; round < 500; round++) {
      const id = mount.fs.createSnapshot();
      if (round % 50 === 0) kept.push(id);
      else mount.fs.deleteSnapshot(id);
    }
    expect(mount.volume.snapshots.live[1].entry - mount.volume.snapshots.live[0].entry).toBe(40);
    mount.fs.deleteSnapshot(kept.shift());
    mount.crash();
    expect(mount.fs.snapshots()).toEqual(kept);
  });
});
