import { array, struct, trailing, u8, u16, u32, u64, type View } from 'afterimage';

export const MAX_HEIGHT = 4;
export const MAX_VALUE_BYTES = 0xffff;
export const MAX_L0_TABLES = 4;

/** The pointers of a skip-list node, or of a list's head. Each holds the address of an entry, or 0. */
export const Tower = struct('tower', { next: array(u64, MAX_HEIGHT) });
export type Tower = View<typeof Tower>;

export const Opcode = { Put: 1, Delete: 2 } as const;

/** A record of the write-ahead log, which later becomes a node of L0 and then of L1 without moving. */
export const Entry = struct('entry', {
  checksum: u32,
  length: u16,
  height: u8,
  opcode: u8,
  sequence: u64,
  key: u64,
  tower: Tower,
  value: trailing('length'),
});
export type Entry = View<typeof Entry>;

/** An L0 table: the entries in one stretch of the log. */
export const Table = struct('table', { start: u64, end: u64, head: Tower }, { size: 64 });
export type Table = View<typeof Table>;

/**
 * Tables are numbered from 0, and those from `removed` up to `added` are in L0. Recovery replays the log from
 * `boundary`, and trusts the pointers before it.
 */
export const Manifest = struct('manifest', { boundary: u64, added: u64, removed: u64 }, { size: 64 });
export type Manifest = View<typeof Manifest>;

/** How many merges have begun, and how many are done. Merge n takes table n into L1. */
export const CompactionLog = struct('compaction_log', { begun: u64, done: u64 }, { size: 64 });

export const MANIFEST = 0;
export const COMPACTION_LOG = 64;
export const L1_HEAD = 128;
const TABLE_RING = 192;
export const LOG_START = TABLE_RING + MAX_L0_TABLES * Table.size;

export function tableAddress(number: number): number {
  return TABLE_RING + (number % MAX_L0_TABLES) * Table.size;
}
