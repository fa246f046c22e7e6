// The FACT's invariants. A break shows in no file until a page is freed or shared, which may be much later.
import type { Inode } from '../nova/inode.js';
import { PAGE_SIZE } from '../nova/layout.js';
import { loadInode } from '../nova/replay.js';
import type { Fact } from './fact.js';
import { countMappings } from './recovery.js';
import { sha1 } from './sha1.js';
import type { DedupVolume } from './volume.js';

/** After a clean unmount most of them are not loaded yet. */
function allInodes(volume: DedupVolume): Inode[] {
  const inodes: Inode[] = [];
  for (const [cpu, slots] of volume.table.usedSlots.entries()) {
    for (const { low, high } of slots.spans()) {
      for (let slot = low; slot < high; slot++) inodes.push(loadInode(volume, slot * volume.options.cpus + cpu));
    }
  }
  return inodes;
}

function auditRecord({ pm, fact, geometry, allocator }: DedupVolume, index: number): void {
  const record = fact.slot(index);
  const { block } = record;
  if (block === 0) return;
  const page = block * PAGE_SIZE;
  if (!geometry.isAllocatable(page) || allocator.isFree(page)) {
    throw new Error(`FACT slot ${index} names block ${block}, which is free`);
  }
  if (fact.slot(block).delete_ptr !== index) {
    throw new Error(`block ${block} has no delete pointer to FACT slot ${index}, so its record would outlive it`);
  }
  if (Buffer.compare(record.fingerprint, sha1(new Uint8Array(pm.buffer, page, PAGE_SIZE))) !== 0) {
    throw new Error(`FACT slot ${index} has a fingerprint that is not that of its block, ${block}`);
  }
}

function auditLinks(fact: Fact, home: number): void {
  const chain = fact.chain(home);
  for (let position = 1; position < chain.length; position++) {
    const { prev } = fact.slot(chain[position]);
    if (prev !== chain[position - 1]) {
      throw new Error(`FACT slot ${chain[position]} follows slot ${chain[position - 1]}, but its prev is ${prev}`);
    }
  }
}

/** A block without a record is freed by its first release, as if it had a count of 1. */
function auditCounts(volume: DedupVolume): void {
  for (const [block, mappings] of countMappings(allInodes(volume))) {
    const counted = volume.fact.recordOf(block)?.ref_count ?? 1;
    if (counted < mappings)
      throw new Error(`block ${block} is mapped ${mappings} times, but its ref_count is ${counted}`);
  }
}

export function audit(volume: DedupVolume): void {
  const { homes, collisions } = volume.fact.survey();
  auditCounts(volume);
  for (const index of [...homes, ...collisions]) auditRecord(volume, index);
  for (const home of homes) auditLinks(volume.fact, home);
}
