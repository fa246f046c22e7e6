// Families about the points at which a file system settles its affairs.
import { PAGE_BYTES } from '../../operation.js';
import type { Script } from '../script.js';
import { ALL_CHANGES, FILE_CHANGES, NAME_CHANGES, smallTree } from './changes.js';
import { type Family, FILE, OTHER, type Steps, sequencesOf } from './family.js';

export const remounts: Family = {
  name: 'remounts',
  generate(workload) {
    workload('nothing').remount().remount().create(FILE, 10);
    // Before the change, the remount makes it the first use of saved state. After it, that state must hold the change.
    for (const [label, change] of Object.entries(ALL_CHANGES)) {
      const script = smallTree(workload(label)).remount().open(FILE);
      change(script);
      script.remount().create('/after', 10);
    }
    // Saved free space is one run unless there are holes, and these must outlast the saving, which takes some of them.
    const holes = workload('holes-in-free-space');
    holes.repeat(4, (round) => holes.create(`/f${round}`, 3 * PAGE_BYTES));
    holes
      .unlink('/f0')
      .unlink('/f2')
      .remount()
      .create('/after', 8 * PAGE_BYTES);
    workload('reserved-space')
      .create(FILE, PAGE_BYTES)
      .open(FILE)
      .falloc(FILE, 'keep-size', PAGE_BYTES, PAGE_BYTES)
      .remount();
  },
};

const BOUNDARIES: Steps = {
  fsync: (script) => script.fsync(FILE),
  close: (script) => script.close(FILE).open(FILE),
  sync: (script) => script.sync(),
};

export const syncs: Family = {
  name: 'syncs',
  generate(workload) {
    for (const [name, boundary] of Object.entries(BOUNDARIES)) {
      const between = (label: string, ...steps: ((script: Script) => unknown)[]): void => {
        const script = smallTree(workload(`${name}-around-${label}`));
        for (const step of [boundary, ...steps, boundary]) step(script);
      };
      for (const [label, change] of Object.entries(ALL_CHANGES)) between(label, change);
      const { append, overwrite } = FILE_CHANGES;
      for (const label of ['overwrite', 'shrink', 'allocate', 'chmod']) {
        between(`writes-and-${label}`, append, FILE_CHANGES[label], overwrite);
      }
      between('two-appends', append, (script) => script.pwrite(FILE, 2 * PAGE_BYTES + 100, PAGE_BYTES));
      // Space that one file gave up must not go to another while a crash could still bring it back.
      between('two-files', overwrite, (script) =>
        script
          .open(OTHER)
          .pwrite(OTHER, 0, 2 * PAGE_BYTES)
          .close(OTHER),
      );
    }
    workload('fdatasync').open(FILE).pwrite(FILE, 0, 10).fsync(FILE, true).pwrite(FILE, 5, 10);
    workload('directory').mkdir('/A').create('/A/foo', 10).opendir('/A').fsync('/A').unlink('/A/foo');
    workload('replace-safely')
      .create(FILE, 10)
      .sync()
      .open(OTHER)
      .pwrite(OTHER, 0, 20)
      .fsync(OTHER)
      .rename(OTHER, FILE)
      .sync();
  },
};

const DRAINING_STEPS = 6;

export const pendingWork: Family = {
  name: 'pending-work',
  generate(workload, { methods }) {
    const changes: Steps = {
      ...NAME_CHANGES,
      'create-again': (script) => script.create(OTHER, 10),
      append: FILE_CHANGES.append,
      empty: FILE_CHANGES.empty,
    };
    for (const [label, steps] of sequencesOf(changes, 2)) {
      const script = smallTree(workload(label));
      const drain = (): Script => script.repeat(DRAINING_STEPS, () => script.background());
      if (methods.has('sync')) script.sync();
      else drain();
      script.trying(() => {
        for (const step of steps) step(script);
      });
      drain();
    }
  },
};

const CHAIN_LENGTH = 4;

export const snapshots: Family = {
  name: 'snapshots',
  needs: ['snapshots'],
  generate(workload) {
    for (const [label, change] of Object.entries(ALL_CHANGES)) {
      const script = smallTree(workload(label)).snapshot();
      change(script);
      script.remount().deleteSnapshot(0);
    }
    workload('unlink-empty').create(FILE).snapshot().unlink(FILE);
    workload('orphan')
      .open(FILE)
      .pwrite(FILE, 0, 10)
      .snapshot()
      .unlink(FILE)
      .pwrite(FILE, 5, 10)
      .snapshot()
      .close(FILE);
    workload('across-remounts').snapshot().remount().snapshot().remount().create(FILE).snapshot();
    workload('after-deleting').snapshot().snapshot().deleteSnapshot(1).remount().snapshot().deleteSnapshot(0);
    // Files that each live through two snapshots of a chain, so that deleting one passes some on and frees others.
    for (let first = 0; first < CHAIN_LENGTH; first++) {
      for (let second = 0; second < CHAIN_LENGTH - 1; second++) {
        const script = workload(`chain-delete-${first}-${second}`);
        script.create(FILE, 10).snapshot().create(OTHER).snapshot().unlink(FILE).snapshot().unlink(OTHER).snapshot();
        script.deleteSnapshot(first).deleteSnapshot(second);
      }
    }
    for (const position of [0, 1]) {
      const script = workload(`versions-delete-${position}`).open(FILE);
      script.repeat(2, () => script.pwrite(FILE, 0, 10).snapshot()).pwrite(FILE, 0, 10);
      script.deleteSnapshot(position).remount().deleteSnapshot(0);
    }
    const churn = workload('long-log').open(FILE);
    churn.repeat(140, (round) => (round === 10 ? churn.snapshot() : churn.pwrite(FILE, 0, 8))).deleteSnapshot(0);
    const many = workload('many-taken').create(FILE);
    many
      .snapshot()
      .repeat(110, () => many.snapshot().deleteSnapshot(1))
      .remount();
  },
};
