// Flags superseded entries, after the commit. Each step skips what is done, so replay can finish it after a crash.
import type { Superseded } from './apply.js';
import type { Extent } from './inode.js';
import { Dentry, EntryType, LinkChangeEntry, pageOf, SetattrEntry, WriteEntry } from './layout.js';
import { isDead, updateEntry } from './log-entries.js';
import { footerOf } from './log-pages.js';
import type { Volume } from './volume.js';

/** Adds entries that have just died to the counters of their pages, with one store for neighbours in a page. */
export function countDeadEntries({ pm }: Volume, entries: readonly number[]): void {
  for (let first = 0, next = 1; next <= entries.length; next++) {
    if (next < entries.length && pageOf(entries[next]) === pageOf(entries[first])) continue;
    const footer = footerOf(pm, entries[first]);
    footer.invalid_entries += next - first;
    pm.flush(footer, 'invalid_entries');
    first = next;
  }
  if (entries.length > 0) pm.fence();
}

function invalidate(volume: Volume, address: number): void {
  const { pm } = volume;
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
}

/** Hides a dentry from listings and keeps it for snapshots. */
function reassignDentry(volume: Volume, address: number): void {
  const dentry = Dentry.at(volume.pm, address);
  if (dentry.reassigned !== 0) return;
  dentry.reassigned = 1;
  updateEntry(volume, dentry, 'reassigned', 'reassigned');
}

/** Returns whether this has made the entry dead. */
function reassignExtent(volume: Volume, extent: Extent): boolean {
  const entry = WriteEntry.at(volume.pm, extent.entry);
  if (entry.reassigned !== 0 && entry.invalid_pages === extent.freedPages) return false;
  const wasDead = entry.invalid_pages === entry.num_pages;
  entry.reassigned = 1;
  entry.invalid_pages = extent.freedPages;
  updateEntry(volume, entry, 'reassigned', 'invalid_pages');
  return !wasDead && extent.freedPages === extent.count;
}

export function retire(volume: Volume, superseded: Superseded): void {
  const dying = superseded.entries.filter((address) => !isDead(volume.pm, address));
  for (const address of dying) invalidate(volume, address);
  for (const address of superseded.dentries) reassignDentry(volume, address);
  for (const { extent, count, deathEpoch } of superseded.pages) {
    if (!volume.snapshots.holderOf(extent.epoch, deathEpoch)) extent.freedPages += count;
  }
  for (const { extent } of superseded.pages) if (reassignExtent(volume, extent)) dying.push(extent.entry);
  countDeadEntries(volume, dying);
}
