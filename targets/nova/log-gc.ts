// Both collectors leave the committed tail's page and all later ones alone, so uncommitted entries never move.
import type { Inode } from './inode.js';
import { updateInode } from './inode-slot.js';
import { FOOTER_OFFSET, pageOf } from './layout.js';
import { closePage, entriesInPage, entryAt, entrySize, isDead } from './log-entries.js';
import { allocateChain, footerOf, freeLogPages, linkPages, twinOf } from './log-pages.js';
import { copyRecord } from './replicas.js';
import type { Volume } from './volume.js';

function collectablePages({ logPages, record }: Inode): number[] {
  return logPages.slice(0, logPages.indexOf(pageOf(record.log_tail)));
}

function moveHead(volume: Volume, inode: Inode, head: number): void {
  inode.record.log_head = head;
  if (volume.replicated) inode.record.alter_log_head = twinOf(volume, head);
  updateInode(inode, 'log_head', 'log_head');
}

/** Fast collection: unlinks the pages whose counters say that all their entries are dead. */
function dropDeadPages(volume: Volume, inode: Inode): void {
  const { logPages } = inode;
  for (const page of collectablePages(inode)) {
    const footer = footerOf(volume.pm, page);
    if (footer.invalid_entries !== footer.num_entries) continue;
    if (inode.newestDentries.some((dentry) => pageOf(dentry) === page)) continue;
    const index = logPages.indexOf(page);
    if (index === 0) moveHead(volume, inode, logPages[1]);
    else linkPages(volume, logPages[index - 1], logPages[index + 1]);
    logPages.splice(index, 1);
    freeLogPages(volume, [page]);
  }
}

/** The live entries of `pages`, in order, grouped into as few pages as will hold them. */
function packLiveEntries(volume: Volume, inode: Inode, pages: readonly number[]): number[][] {
  const { pm } = volume;
  const groups: number[][] = [[]];
  let used = 0;
  for (const page of pages) {
    for (const address of entriesInPage(volume, page, inode.record.log_tail)) {
      if (isDead(pm, address) && !inode.newestDentries.includes(address)) continue;
      const size = entrySize(pm, address);
      if (used + size > FOOTER_OFFSET) {
        groups.push([]);
        used = 0;
      }
      groups[groups.length - 1].push(address);
      used += size;
    }
  }
  return groups;
}

function copyEntries(volume: Volume, entries: readonly number[], page: number, moves: Map<number, number>): void {
  const { pm } = volume;
  let address = page;
  for (const source of entries) {
    const entry = entryAt(pm, source);
    copyRecord(entry, address);
    if (volume.replicated) copyRecord(entry, twinOf(volume, address));
    moves.set(source, address);
    address += entrySize(pm, source);
  }
  closePage(volume, address);
}

/** Thorough collection: copies the live entries to a new chain if they fill less than half of the old one. */
function compact(volume: Volume, inode: Inode): void {
  const { pm } = volume;
  const oldPages = collectablePages(inode);
  const groups = packLiveEntries(volume, inode, oldPages);
  if (groups.length * 2 >= oldPages.length || volume.allocator.freePages < groups.length * 2) return;

  const keptPages = inode.logPages.slice(oldPages.length);
  const counts = groups.map((group) => ({
    entries: group.length,
    dead: group.filter((address) => isDead(pm, address)).length,
  }));
  const newPages = allocateChain(volume, counts, keptPages[0]);
  const moves = new Map<number, number>();
  for (const [index, group] of groups.entries()) copyEntries(volume, group, newPages[index], moves);
  moveHead(volume, inode, newPages[0]);

  inode.logPages = [...newPages, ...keptPages];
  volume.entriesMoved(inode, moves);
  freeLogPages(volume, oldPages);
}

export function collectGarbage(volume: Volume, inode: Inode): void {
  dropDeadPages(volume, inode);
  compact(volume, inode);
}
