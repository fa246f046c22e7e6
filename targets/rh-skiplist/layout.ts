import { array, at, struct, trailing, u64, type View } from 'afterimage';

export const SLOT_COUNT = 16;
export const LOG_BYTES = 1024;
/** The table of the lowest keys follows the undo log, and is the heap's first object. */
export const FIRST_TABLE: number = LOG_BYTES;

/** `value` is the address of a value. */
export const Slot = struct('slot', { key: u64, value: u64, valid: u64 }, { size: 32 });
export type Slot = View<typeof Slot>;

/** The tables are a list in order of keys, which is the directory. Each has the keys from its `lower` up to the next one's. */
export const Table = struct('table', { lower: u64, next: u64, slots: at(64, array(Slot, SLOT_COUNT)) });
export type Table = View<typeof Table>;

export const Value = struct('value', { length: u64, data: trailing('length') });
