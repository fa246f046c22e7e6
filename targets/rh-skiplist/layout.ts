import { array, at, bytes, struct, trailing, u64, type View } from 'afterimage';

export const SLOT_COUNT = 16;
export const SLOTS_BYTES: number = 8 * SLOT_COUNT;

/** It starts the device. While `slots` is the address of a table's slots, `old` is what they held. */
export const UndoLog = struct('undo_log', { slots: u64, old: at(64, bytes(SLOTS_BYTES)) });

/** The table of the lowest keys follows the undo log, and is the heap's first object. */
export const FIRST_TABLE: number = UndoLog.size;

/** The tables are a list in order of keys, which is the directory. Each has the keys from its `lower` up to the next one's. */
export const Table = struct('table', { lower: u64, next: u64, slots: at(64, array(u64, SLOT_COUNT)) });
export type Table = View<typeof Table>;

export const Value = struct('value', { length: u64, data: trailing('length') });

/** A slot is one word, with a key above the address of its value. 0 is a free slot. */
const ADDRESSES = 2 ** 20;

export function slotOf(key: number, value: number): number {
  return key * ADDRESSES + value;
}

export function keyIn(slot: number): number {
  return Math.floor(slot / ADDRESSES);
}

export function valueIn(slot: number): number {
  return slot % ADDRESSES;
}
