// One step of background work: the oldest queued write entry shares what it can of its pages.
import { appendWrite, type Run } from '../nova/append.js';
import { applyCommitted } from '../nova/commit.js';
import { readPage } from '../nova/data-pages.js';
import { pageIn } from '../nova/inode.js';
import { mirrorInode } from '../nova/inode-slot.js';
import { PAGE_SIZE, WriteEntry } from '../nova/layout.js';
import { advanceTail } from '../nova/log.js';
import { spaceToWrite } from '../nova/space.js';
import type { Fact } from './fact.js';
import { DedupeFlag, type FactSlot } from './layout.js';
import { firstPending, type Pending } from './queue.js';
import { commitReference, insertRecord, setCounts } from './records.js';
import { reorderChain } from './reorder.js';
import { sha1 } from './sha1.js';
import type { DedupVolume } from './volume.js';

interface Page {
  /** Its position in the file. */
  readonly index: number;
  readonly block: number;
  readonly fingerprint: Uint8Array;
}

interface Claims {
  /** A record for each reference in progress, so one may come several times. */
  readonly records: FactSlot[];
  /** The pages that are to move to a shared block. */
  readonly duplicates: Run[];
}

function fingerprintPages(volume: DedupVolume, { inode, extent }: Pending): Page[] {
  const pages: Page[] = [];
  for (let index = extent.index; index < extent.index + extent.count; index++) {
    if (inode.pages.get(index) !== extent) continue;
    const address = pageIn(extent, index);
    const fingerprint = sha1(readPage(volume, address, 0, PAGE_SIZE));
    pages.push({ index, block: address / PAGE_SIZE, fingerprint });
  }
  return pages;
}

function claimReferences(fact: Fact, pages: readonly Page[]): Claims {
  const claims: Claims = { records: [], duplicates: [] };
  for (const { index, block, fingerprint } of pages) {
    const record = fact.find(fingerprint);
    // A page finds its own block if a crash cut an earlier step short, and recovery has then counted it.
    if (record?.block === block) continue;
    if (record) {
      setCounts(record, record.ref_count, record.update_count + 1);
      claims.duplicates.push({ index, address: record.block * PAGE_SIZE, count: 1 });
    }
    claims.records.push(record ?? insertRecord(fact, fingerprint, block));
  }
  return claims;
}

/** Commits an entry for each duplicate, and returns their addresses. The index is not updated yet. */
function redirect(volume: DedupVolume, { inode, extent }: Pending, duplicates: readonly Run[]): number[] {
  if (duplicates.length === 0) return [];
  // With a new stamp they would count as the file's latest write, and set its ctime back to its mtime.
  const { trans_id: transId } = WriteEntry.at(volume.pm, extent.entry);
  const append = (): void => {
    for (const run of duplicates) appendWrite(volume, inode, run, inode.size, inode.mtime);
  };
  const entries = volume.appendFlagged(append, DedupeFlag.InProcess, transId);
  advanceTail(volume, inode);
  mirrorInode(inode);
  return entries;
}

/** Does nothing if the queue is empty, or for as long as the file's log might have no room to grow. */
export function deduplicateNext(volume: DedupVolume): void {
  const { fact } = volume;
  const target = firstPending(volume);
  if (!target) return;
  const { inode, extent } = target;
  const logSpace = spaceToWrite(extent.count) - extent.count;
  if (volume.allocator.freePages < logSpace) return;
  volume.beginOperation(logSpace);
  volume.queue.shift();

  const pages = fingerprintPages(volume, target);
  const { records, duplicates } = claimReferences(fact, pages);
  const added = redirect(volume, target, duplicates);
  // Appending may have moved the target, so its address is taken from the extent only now.
  volume.setFlag(extent.entry, DedupeFlag.InProcess);
  for (const record of records) commitReference(record);
  for (const entry of [...added, extent.entry]) volume.setFlag(entry, DedupeFlag.Complete);
  if (added.length === 0) return;
  applyCommitted(volume, inode);
  for (const home of new Set(pages.map(({ fingerprint }) => fact.homeOf(fingerprint)))) reorderChain(fact, home);
}
