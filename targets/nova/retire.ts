// Flags superseded entries, after the commit. Each step skips what is done, so replay can finish it after a crash.
import type { Superseded } from './apply.js';
import type { Extent } from './inode.js';
import { Dentry, EntryType, LinkChangeEntry, SetattrEntry, WriteEntry } from './layout.js';
import { isDead, updateEntry } from './log-entries.js';
import { footerOf } from './log-pages.js';
import type { Volume } from './volume.js';

export function countDeadEntry({ pm }: Volume, address: number): void {
  const footer = footerOf(pm, address);
  footer.invalid_entries++;
  pm.persist(footer, 'invalid_entries');
}

function invalidate(volume: Volume, address: number): void {
  const { pm } = volume;
  if (isDead(pm, address)) return;
  const type = pm.readU8(address);
  if (type === EntryType.Dentry) {
    const dentry = Dentry.at(pm, address);
    dentry.invalid = 1;
    updateEntry(volume, dentry, 'invalid', 'invalid');
  } else {
    const entry = type === EntryType.Setattr ? SetattrEntry.at(pm, address) : LinkChangeEntry.at(pm, address);
    entry.invalid = 1;
    updateEntry(volume, entry, 'invalid', 'invalid');
  }
  countDeadEntry(volume, address);
}

/** Hides a dentry from listings and keeps it for snapshots. */
function reassignDentry(volume: Volume, address: number): void {
  const dentry = Dentry.at(volume.pm, address);
  if (dentry.reassigned !== 0) return;
  dentry.reassigned = 1;
  updateEntry(volume, dentry, 'reassigned', 'reassigned');
}

function reassignExtent(volume: Volume, extent: Extent): void {
  const entry = WriteEntry.at(volume.pm, extent.entry);
  if (entry.reassigned !== 0 && entry.invalid_pages === extent.freedPages) return;
  const wasDead = entry.invalid_pages === entry.num_pages;
  entry.reassigned = 1;
  entry.invalid_pages = extent.freedPages;
  updateEntry(volume, entry, 'reassigned', 'invalid_pages');
  if (!wasDead && extent.freedPages === extent.count) countDeadEntry(volume, extent.entry);
}

export function retire(volume: Volume, superseded: Superseded): void {
  for (const address of superseded.entries) invalidate(volume, address);
  for (const address of superseded.dentries) reassignDentry(volume, address);
  for (const { extent, count, deathEpoch } of superseded.pages) {
    if (!volume.snapshots.holderOf(extent.epoch, deathEpoch)) extent.freedPages += count;
  }
  for (const { extent } of superseded.pages) reassignExtent(volume, extent);
}
