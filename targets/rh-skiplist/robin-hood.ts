// One table: open addressing, in which a pair that is further from its home displaces one that is nearer.
import type { WordDraft } from '../shared/word-draft.js';
import { SLOT_COUNT, Slot, type Table } from './layout.js';

export interface Pair {
  readonly key: number;
  readonly value: number;
}

/** What the slots hold, in DRAM. */
export type Slots = (Pair | undefined)[];

function homeOf(key: number): number {
  return (Math.imul(key, 0x9e3779b1) >>> 16) % SLOT_COUNT;
}

function distanceOf({ key }: Pair, index: number): number {
  return (index - homeOf(key) + SLOT_COUNT) % SLOT_COUNT;
}

export function slotsOf(table: Table): Slots {
  return Array.from({ length: SLOT_COUNT }, (_, index) => {
    const { key, value, valid } = table.slots.get(index);
    return valid ? { key, value } : undefined;
  });
}

export function pairsOf(table: Table): Pair[] {
  return slotsOf(table).filter((pair) => pair !== undefined);
}

export function find(table: Table, key: number): Slot | undefined {
  for (let distance = 0; distance < SLOT_COUNT; distance++) {
    const index = (homeOf(key) + distance) % SLOT_COUNT;
    const slot = table.slots.get(index);
    if (!slot.valid || distanceOf(slot, index) < distance) return undefined;
    if (slot.key === key) return slot;
  }
  return undefined;
}

/** There must be a free slot. */
export function insert(slots: Slots, pair: Pair): void {
  let carried: Pair | undefined = pair;
  for (let index = homeOf(pair.key); carried; index = (index + 1) % SLOT_COUNT) {
    const resident = slots[index];
    if (resident && distanceOf(resident, index) >= distanceOf(carried, index)) continue;
    slots[index] = carried;
    carried = resident;
  }
}

/** Those that follow it move one slot back. */
export function remove(slots: Slots, key: number): void {
  for (let index = slots.findIndex((pair) => pair?.key === key); ; index = (index + 1) % SLOT_COUNT) {
    const next = slots[(index + 1) % SLOT_COUNT];
    slots[index] = undefined;
    if (!next || distanceOf(next, (index + 1) % SLOT_COUNT) === 0) return;
    slots[index] = next;
  }
}

/** The words to change so that a table holds `slots`. A slot's marker comes last. */
export function draftSlots(draft: WordDraft, table: Table, slots: Slots): WordDraft {
  for (const [index, pair] of slots.entries()) {
    const address = table.slots.addressOf(index);
    if (pair) {
      draft.set(address + Slot.offsetOf('key'), pair.key);
      draft.set(address + Slot.offsetOf('value'), pair.value);
    }
    draft.set(address + Slot.offsetOf('valid'), pair ? 1 : 0);
  }
  return draft;
}
