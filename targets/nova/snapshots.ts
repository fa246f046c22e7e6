import { appendSnapshot } from './append.js';
import { commit } from './commit.js';
import { destroyInode } from './evict.js';
import { SNAPSHOT_LOG_INO, SnapshotEntry } from './layout.js';
import { committedEntries, updateEntry } from './log-entries.js';
import { ItemKind, type ManifestItem } from './manifest.js';
import { loadInode, replay, replayAndRepair, verifiedSlot } from './replay.js';
import { countDeadEntries } from './retire.js';
import { SPACE_TO_CHANGE } from './space.js';
import { updateSuperblock } from './superblock.js';
import type { Volume } from './volume.js';

export function createSnapshot(volume: Volume): number {
  const { snapshots } = volume;
  volume.beginOperation(SPACE_TO_CHANGE);
  const log = loadInode(volume, SNAPSHOT_LOG_INO);
  const id = snapshots.epoch;
  const entry = appendSnapshot(volume, log, id);
  commit(volume, log);
  snapshots.add(id, entry);
  snapshots.epoch = id + 1;
  updateSuperblock(volume.pm, snapshots.epoch, volume.environment.now());
  return id;
}

function releaseItems(volume: Volume, items: readonly ManifestItem[]): void {
  const owners = new Set<number>();
  for (const item of items) {
    item.released = true;
    if (item.kind === ItemKind.Inode) {
      destroyInode(volume, replay(volume, verifiedSlot(volume, item.ino)).inode);
    } else {
      volume.releaseData(item.address, item.count);
      owners.add(item.ino);
    }
  }
  // Replay counts the freed pages into their write entries, which the collector can then drop.
  for (const ino of owners) {
    if (!volume.table.isUsed(ino)) continue;
    const { inode } = replayAndRepair(volume, verifiedSlot(volume, ino));
    if (volume.inodes.has(ino)) volume.inodes.set(ino, inode);
  }
}

export function deleteSnapshot(volume: Volume, id: number): void {
  const { snapshots } = volume;
  const index = snapshots.indexOf(id);
  const [snapshot] = snapshots.live.splice(index, 1);
  const entry = SnapshotEntry.at(volume.pm, snapshot.entry);
  entry.deleted = 1;
  updateEntry(volume, entry, 'deleted', 'deleted');
  countDeadEntries(volume, [snapshot.entry]);

  const heir = snapshots.live.at(index);
  heir?.manifest.prepend(snapshot.manifest);
  const items = (heir ?? snapshot).manifest.items();
  releaseItems(volume, heir ? items.filter((item) => item.deathEpoch <= heir.id) : items);
}

/** Fills the snapshot table from the log, with empty manifests. */
export function restoreSnapshots(volume: Volume, savedEpoch: number): void {
  const { snapshots } = volume;
  snapshots.epoch = savedEpoch;
  for (const address of committedEntries(volume, loadInode(volume, SNAPSHOT_LOG_INO))) {
    const entry = SnapshotEntry.at(volume.pm, address);
    if (entry.deleted === 0) snapshots.add(entry.epoch_id, address);
    // A crash can come between a snapshot's commit and the update of the superblock.
    snapshots.epoch = Math.max(snapshots.epoch, entry.epoch_id + 1);
  }
}
