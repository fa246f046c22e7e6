// What follows NOVA's scan after a crash. The logs are the truth, and only what disagrees with them is rewritten.
import { type Extent, type Inode, pageIn } from '../nova/inode.js';
import { PAGE_SIZE } from '../nova/layout.js';
import type { Fact } from './fact.js';
import { DedupeFlag, NO_SLOT } from './layout.js';
import { emptyRecord, removeRecord, setCounts, setDeletePointer } from './records.js';
import { relink, settleReordering } from './reorder.js';
import type { DedupVolume } from './volume.js';

/** For each block, how many pages of these files it backs. */
export function countMappings(inodes: Iterable<Inode>): Map<number, number> {
  const mappings = new Map<number, number>();
  for (const { pages } of inodes) {
    for (const [index, extent] of pages) {
      const block = pageIn(extent, index) / PAGE_SIZE;
      mappings.set(block, (mappings.get(block) ?? 0) + 1);
    }
  }
  return mappings;
}

/** Returns the slots of the chain whose records are kept. */
function recoverChain(fact: Fact, home: number, mappings: ReadonlyMap<number, number>): number[] {
  settleReordering(fact, home);
  const chain = fact.chain(home);
  relink(fact, chain, 'prev');
  const kept: number[] = [];
  for (const index of chain) {
    const record = fact.slot(index);
    const references = mappings.get(record.block) ?? 0;
    if (references > 0) {
      if (record.ref_count !== references || record.update_count !== 0) setCounts(record, references, 0);
      kept.push(index);
    } else if (index !== home || record.block !== 0) removeRecord(fact, record);
  }
  return kept;
}

function rebuildDeletePointers(fact: Fact, records: Iterable<number>, blocksWithPointers: readonly number[]): void {
  const wanted = new Map<number, number>();
  for (const block of blocksWithPointers) wanted.set(block, NO_SLOT);
  for (const index of records) wanted.set(fact.slot(index).block, index);
  for (const [block, index] of wanted) if (fact.slot(block).delete_ptr !== index) setDeletePointer(fact, block, index);
}

function recoverFact({ fact, inodes }: DedupVolume): void {
  const { homes, collisions, blocks } = fact.survey();
  const mappings = countMappings(homes.length > 0 ? inodes.values() : []);
  const kept = new Set(homes.flatMap((home) => recoverChain(fact, home, mappings)));
  for (const index of collisions) {
    const record = fact.slot(index);
    if (!kept.has(index) && record.block !== 0) emptyRecord(record);
  }
  rebuildDeletePointers(fact, kept, blocks);
}

/** An entry in process is past its commit point and its references are counted, so only its flag is left to do. */
function resumeEntries(volume: DedupVolume): void {
  for (const { ino, pages } of volume.inodes.values()) {
    if (pages.size === 0) continue;
    for (const { entry } of new Set<Extent>(pages.values())) {
      const flag = volume.flagOf(entry);
      if (flag === DedupeFlag.InProcess) volume.setFlag(entry, DedupeFlag.Complete);
      else if (flag === DedupeFlag.Needed) volume.queue.push({ ino, entry });
    }
  }
}

export function recover(volume: DedupVolume): void {
  recoverFact(volume);
  resumeEntries(volume);
}
