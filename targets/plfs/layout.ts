// The device holds the log, the hash table, the bitmap and then the blocks. An id is the number of an object's first block.
import {
  at,
  type Mechanism,
  type Pm,
  publish,
  type Range,
  struct,
  trailing,
  u8,
  u16,
  u32,
  u64,
  type View,
} from 'afterimage';

export const BLOCK_BYTES = 512;
export const LOG_RECORDS = 1024;
export const BUCKET_COUNT = 64;
export const ROOT_INO = 1;

/** `head` and `tail` count records. */
export const Log = struct('log', { head: u64, tail: at(64, u64) }, { size: 128 });
export type Log = View<typeof Log>;

/** `Set` stores `second` at the address `first`. `Insert` links the pinode `first` under the pinode `second`. The others are for runs of blocks. */
export const RecordType = { Set: 1, Insert: 2, Claim: 3, Release: 4 } as const;
export const LogRecord = struct('log_record', { type: u32, first: u32, second: u32 }, { size: 16 });
export type LogRecord = View<typeof LogRecord>;

/** An inode and its one name. Its id changes at a rename, so children know their parent by `ino`, which does not. */
export const Pinode = struct('pinode', {
  hashNext: u32,
  sibling: u32,
  child: u32,
  extents: u32,
  mode: u32,
  ino: u32,
  parent: u32,
  nameLength: u8,
  name: trailing('nameLength'),
});
export type Pinode = View<typeof Pinode>;

/** `count` extents follow it, in order of their offsets. */
export const ExtentList = struct('extent_list', { size: u64, count: u16, blocks: u16 }, { size: 16 });
export const Extent = struct('extent', { offset: u64, address: u32, length: u32 });

export const BUCKETS: number = Log.size + LOG_RECORDS * LogRecord.size;
export const BITMAP: number = BUCKETS + 4 * BUCKET_COUNT;

export function blockCountOf(pm: Pm): number {
  return Math.floor(pm.size / BLOCK_BYTES);
}

/** The first block, which is the root's pinode. */
export function rootIdOf(pm: Pm): number {
  return Math.ceil((BITMAP + 4 * Math.ceil(blockCountOf(pm) / 32)) / BLOCK_BYTES);
}

export function pinodeAt(pm: Pm, id: number): Pinode {
  return Pinode.at(pm, id * BLOCK_BYTES);
}

export function bucketOf(parent: number, name: Uint8Array): number {
  return BUCKETS + 4 * (name.reduce((hash, byte) => (hash * 31 + byte) % 65521, parent) % BUCKET_COUNT);
}

export function recordAt(pm: Pm, position: number): LogRecord {
  return LogRecord.at(pm, Log.size + (position % LOG_RECORDS) * LogRecord.size);
}

export function recordsOf({ $pm, head, tail }: Log): LogRecord[] {
  return Array.from({ length: tail - head }, (_, index) => recordAt($pm, head + index));
}

export const logTail: Mechanism = publish({
  name: 'log tail',
  struct: Log,
  commit: 'tail',
  exposes: (log) =>
    recordsOf(log).flatMap(({ $address, type, first, second }): Range[] => [
      { address: $address, size: LogRecord.size },
      ...(type === RecordType.Claim ? [{ address: first * BLOCK_BYTES, size: second * BLOCK_BYTES }] : []),
    ]),
});
