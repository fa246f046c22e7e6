// Adding, counting and removing the records of the FACT. Each step is durable before the next.
import type { Fact } from './fact.js';
import { type FactSlot, NO_SLOT, slotIndex } from './layout.js';

export function setDeletePointer(fact: Fact, block: number, index: number): void {
  const slot = fact.slot(block);
  slot.delete_ptr = index;
  fact.pm.persist(slot, 'delete_ptr');
}

/** The two counts share a word, so they change together. */
export function setCounts(record: FactSlot, references: number, updates: number): void {
  record.$pm.atomic(record, { ref_count: references, update_count: updates });
  record.$pm.persist(record, 'ref_count');
}

/** Turns one reference in progress into a committed one. */
export function commitReference(record: FactSlot): void {
  setCounts(record, record.ref_count + 1, record.update_count - 1);
}

/** A slot is one cache line, so its stores persist in order, and the block is what makes it a record. */
function fillRecord(record: FactSlot, fingerprint: Uint8Array, block: number): void {
  record.$pm.atomic(record, { ref_count: 0, update_count: 1 });
  record.fingerprint = fingerprint;
  record.block = block;
  record.$pm.persist(record);
}

function appendToChain(fact: Fact, home: number, index: number): void {
  const chain = fact.chain(home);
  const lastIndex = chain[chain.length - 1];
  const last = fact.slot(lastIndex);
  const added = fact.slot(index);
  added.prev = lastIndex;
  added.next = NO_SLOT;
  fact.pm.persist(added);
  last.next = index;
  fact.pm.persist(last, 'next');
}

/** The new record has one reference in progress. */
export function insertRecord(fact: Fact, fingerprint: Uint8Array, block: number): FactSlot {
  const home = fact.homeOf(fingerprint);
  const index = fact.slot(home).block === 0 ? home : fact.vacantSlot();
  const record = fact.slot(index);
  fillRecord(record, fingerprint, block);
  if (index !== home) appendToChain(fact, home, index);
  setDeletePointer(fact, block, index);
  return record;
}

function unlink(fact: Fact, { prev, next }: FactSlot): void {
  const before = fact.slot(prev);
  before.next = next;
  fact.pm.persist(before, 'next');
  if (next === NO_SLOT) return;
  const after = fact.slot(next);
  after.prev = prev;
  fact.pm.persist(after, 'prev');
}

export function emptyRecord(record: FactSlot): void {
  record.block = 0;
  record.$pm.persist(record, 'block');
}

/** A home slot stays at the head of its chain. */
export function removeRecord(fact: Fact, record: FactSlot): void {
  if (slotIndex(record.$address) >= fact.homeSlots) unlink(fact, record);
  emptyRecord(record);
}

/** Gives up one reference to a block, and returns whether that was the last. */
export function releaseReference(fact: Fact, block: number): boolean {
  const record = fact.recordOf(block);
  if (!record) return true;
  setCounts(record, record.ref_count - 1, record.update_count);
  if (record.ref_count > 0 || record.update_count > 0) return false;
  removeRecord(fact, record);
  setDeletePointer(fact, block, NO_SLOT);
  return true;
}
