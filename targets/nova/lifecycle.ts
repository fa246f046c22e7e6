// Format, mount and unmount.
import { Errno } from 'afterimage';
import { evict } from './evict.js';
import { markValid, mirrorInode } from './inode-slot.js';
import { formatJournal, journalOf, rollBack } from './journal.js';
import { FileType, FREE_BLOCKS_INO, PAGE_SIZE, ROOT_INO, SNAPSHOT_LOG_INO, USED_INODES_INO } from './layout.js';
import { addDotEntries, newInode } from './namespace.js';
import { saveState, takeSavedState } from './saved-state.js';
import { scan } from './scan.js';
import { restoreSnapshots } from './snapshots.js';
import { SPACE_TO_CHANGE } from './space.js';
import { formatSuperblock, readSuperblock, updateSuperblock } from './superblock.js';
import type { Volume } from './volume.js';

/** A journal, and the first chunk of an inode table with its replica. */
const FORMATTED_PAGES_PER_CPU = 3;

export function requireWorkableSize({ pm, geometry, options }: Volume): void {
  const pagesPerCpu = (geometry.allocatableEnd(0) - geometry.allocatableStart(0)) / PAGE_SIZE;
  if ((pagesPerCpu - FORMATTED_PAGES_PER_CPU) * options.cpus < SPACE_TO_CHANGE) {
    throw new Errno('EINVAL', `a device of ${pm.size} bytes is too small for NOVA with ${options.cpus} CPUs`);
  }
}

export function formatVolume(volume: Volume): void {
  const { pm, options, allocator } = volume;
  requireWorkableSize(volume);
  allocator.freeEverything();
  for (let cpu = 0; cpu < options.cpus; cpu++) {
    volume.table.grow(cpu);
    formatJournal(journalOf(pm, cpu), allocator.allocatePage(cpu));
  }
  for (const ino of [FREE_BLOCKS_INO, USED_INODES_INO, SNAPSHOT_LOG_INO, ROOT_INO]) {
    const inode = newInode(volume, ino, ino === ROOT_INO ? FileType.Directory | 0o755 : FileType.File);
    if (ino === ROOT_INO) addDotEntries(volume, inode, ROOT_INO);
    markValid(inode);
    mirrorInode(inode);
  }
  formatSuperblock(pm, options, volume.environment.now());
}

/** Returns whether the last unmount was clean. If it was not, every live inode is loaded. */
export function mountVolume(volume: Volume): boolean {
  const { pm, options } = volume;
  const superblock = readSuperblock(pm, options);
  if (journalOf(pm, options.cpus - 1).journal_head === 0 || journalOf(pm, options.cpus).journal_head !== 0) {
    throw new Errno('EINVAL', `the device was not formatted with cpus=${options.cpus}`);
  }
  // This comes before any inode is verified, as that would copy an uncommitted primary over its replica.
  for (let cpu = 0; cpu < options.cpus; cpu++) rollBack(journalOf(pm, cpu));
  volume.table.load();
  restoreSnapshots(volume, superblock.s_epoch_id);
  const isClean = takeSavedState(volume);
  if (!isClean) scan(volume);
  updateSuperblock(pm, volume.snapshots.epoch, volume.environment.now());
  return isClean;
}

export function unmountVolume(volume: Volume): void {
  // Files that were unlinked while open. No scan will come to find them.
  for (const inode of volume.inodes.values()) if (inode.links === 0) evict(volume, inode);
  saveState(volume);
}
