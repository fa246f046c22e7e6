// One table: open addressing, in which a pair that is further from its home displaces one that is nearer.
import { keyIn, SLOT_COUNT, type Table } from './layout.js';

function homeOf(key: number): number {
  return (Math.imul(key, 0x9e3779b1) >>> 16) % SLOT_COUNT;
}

function distanceOf(slot: number, index: number): number {
  return (index - homeOf(keyIn(slot)) + SLOT_COUNT) % SLOT_COUNT;
}

/** A copy in DRAM. */
export function slotsOf({ slots }: Table): number[] {
  const copy: number[] = [];
  for (let index = 0; index < SLOT_COUNT; index++) copy.push(slots.get(index));
  return copy;
}

/** -1 if the key is absent. */
export function indexOf({ slots }: Table, key: number): number {
  for (let distance = 0; distance < SLOT_COUNT; distance++) {
    const index = (homeOf(key) + distance) % SLOT_COUNT;
    const slot = slots.get(index);
    if (slot === 0 || distanceOf(slot, index) < distance) return -1;
    if (keyIn(slot) === key) return index;
  }
  return -1;
}

/** There must be a free slot. */
export function insert(slots: number[], slot: number): void {
  for (let index = homeOf(keyIn(slot)), carried = slot; carried !== 0; index = (index + 1) % SLOT_COUNT) {
    const resident = slots[index];
    if (resident !== 0 && distanceOf(resident, index) >= distanceOf(carried, index)) continue;
    slots[index] = carried;
    carried = resident;
  }
}

/** Those that follow it move one slot back. */
export function remove(slots: number[], slot: number): void {
  for (let index = slots.indexOf(slot); ; index = (index + 1) % SLOT_COUNT) {
    const next = slots[(index + 1) % SLOT_COUNT];
    slots[index] = 0;
    if (next === 0 || distanceOf(next, (index + 1) % SLOT_COUNT) === 0) return;
    slots[index] = next;
  }
}
