import type { Pm, Range } from 'afterimage';
import { INLINE_VALUE_BYTES, Leaf, MAX_SLOTS, Slot, ValueBlock } from './layout.js';

export const LEAF_HEADER_BYTES = Leaf.offsetOf('slots');

export function bitOf(position: number): bigint {
  return 1n << BigInt(position);
}

/** Searches read the bitmap in halves, as bigint arithmetic would be most of their cost. */
function isValid({ $pm, $address }: Leaf, position: number): boolean {
  return (($pm.readU32($address + (position >> 5) * 4) >>> (position & 31)) & 1) === 1;
}

export function validSlots(leaf: Leaf): Slot[] {
  const { slots } = leaf;
  const valid: Slot[] = [];
  for (let position = 0; position < MAX_SLOTS; position++) if (isValid(leaf, position)) valid.push(slots.get(position));
  return valid;
}

export function positionOf(leaf: Leaf, key: number): number | undefined {
  const first = leaf.$address + LEAF_HEADER_BYTES;
  for (let position = 0; position < MAX_SLOTS; position++) {
    if (leaf.$pm.readU32(first + position * Slot.size) === key && isValid(leaf, position)) return position;
  }
  return undefined;
}

export function freePosition(leaf: Leaf, capacity: number): number | undefined {
  for (let position = 0; position < capacity; position++) if (!isValid(leaf, position)) return position;
  return undefined;
}

/** The address of the block that holds a slot's value, if it is not inline. */
export function valueBlockOf(slot: Slot): number | undefined {
  return slot.length > INLINE_VALUE_BYTES ? slot.value.block : undefined;
}

export function valueIn(slot: Slot): Uint8Array {
  const address = valueBlockOf(slot) ?? slot.value.$address;
  return slot.$pm.bytes.subarray(address, address + slot.length);
}

/** The bytes that make up a slot's pair. */
export function rangesOf(slot: Slot): Range[] {
  const block = valueBlockOf(slot);
  if (block === undefined) return [{ address: slot.$address, size: Slot.offsetOf('value') + slot.length }];
  return [
    { address: slot.$address, size: Slot.size },
    { address: block, size: slot.length },
  ];
}

/** Fills a slot whose bit is clear, and makes it durable. */
export function writeSlot(pm: Pm, slot: Slot, key: number, value: Uint8Array, block: number | undefined): void {
  if (block === undefined) slot.value.inline = value;
  else {
    ValueBlock.at(pm, block).bytes = value;
    pm.clflush(block, value.length);
    slot.value.block = block;
  }
  slot.key = key;
  slot.length = value.length;
  pm.clflush(slot);
  pm.fence();
}

/** The one store that commits an insert, an update or a delete. */
export function commitBitmap(pm: Pm, leaf: Leaf, bitmap: bigint): void {
  leaf.bitmap = bitmap;
  pm.clflush(leaf, 'bitmap');
  pm.fence();
}

/** The one store that commits a split, or the removal of a leaf. */
export function swapNext(pm: Pm, predecessor: Leaf, expected: number, next: number): void {
  if (!pm.compareAndSwap(predecessor.$address + Leaf.offsetOf('next'), expected, next)) {
    throw new Error(`the leaf at ${predecessor.$address} does not lead to the one that the index has next`);
  }
  pm.clflush(predecessor, 'next');
  pm.fence();
}
