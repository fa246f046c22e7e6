import { bytes, i64, struct, u32, u64, type View } from 'afterimage';
import { FIXED_BLOCKS, PAGE_SIZE } from '../nova/layout.js';

/** The FACT lies between NOVA's fixed blocks and its allocatable ones. */
export const FACT_START: number = FIXED_BLOCKS * PAGE_SIZE;
/** The reserved inode whose log holds the queue while the volume is unmounted. */
export const SAVED_QUEUE_INO = 7;

export const FINGERPRINT_SIZE = 20;
/** In `prev`, `next` and `delete_ptr`. */
export const NO_SLOT = -1;
/** In the `prev` of a home slot, while its chain is not being reordered. */
export const IDLE = -1;

export const DedupeFlag = { Complete: 0, Needed: 1, InProcess: 2 } as const;

export const FactSlot = struct(
  'denova_fact_entry',
  {
    ref_count: u32,
    update_count: u32,
    fingerprint: bytes(FINGERPRINT_SIZE),
    /** A block number. With 0 the slot holds no record. */
    block: u64,
    prev: i64,
    next: i64,
    /** No part of the record: in slot B, it names the slot whose record describes block B. */
    delete_ptr: i64,
  },
  { size: 64 },
);
export type FactSlot = View<typeof FactSlot>;

export const SavedQueueItem = struct('denova_queue_item', { nova_ino: u64, entry: u64 });

/** How many leading bits of a fingerprint pick its home slot: enough to give each block a slot. */
export function prefixBits(deviceSize: number): number {
  return 32 - Math.clz32(Math.floor(deviceSize / PAGE_SIZE) - 1);
}

/** The home slots are the lower half of the FACT. The upper half takes collisions. */
export function homeSlots(deviceSize: number): number {
  return 1 << prefixBits(deviceSize);
}

export function slotAddress(index: number): number {
  return FACT_START + index * FactSlot.size;
}

export function slotIndex(address: number): number {
  return Math.floor((address - FACT_START) / FactSlot.size);
}

export function factBlocks(deviceSize: number): number {
  return Math.ceil((2 * homeSlots(deviceSize) * FactSlot.size) / PAGE_SIZE);
}
