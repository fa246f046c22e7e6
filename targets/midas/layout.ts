import { type Pm, struct, trailing, u64, type View } from 'afterimage';

/** Even stamps are times, and odd ones the ids of transactions. This one is the end of a version that is current. */
export const FOREVER: number = 2 ** 52;
export const FIRST_BUCKETS = 8;

/** `buckets` is the address of `bucketCount` words. */
export const Root = struct('root', { buckets: u64, bucketCount: u64 }, { size: 64 });
export const LOG_ADDRESS: number = Root.size;

export const History = struct('history', { key: u64, next: u64, newest: u64 });
export type History = View<typeof History>;

export const Version = struct('version', {
  begin: u64,
  end: u64,
  older: u64,
  newer: u64,
  length: u64,
  data: trailing('length'),
});
export type Version = View<typeof Version>;

/** The undo log ends here. It has room to rehash a full heap. */
export function heapStartOf(pm: Pm): number {
  return pm.size / 4;
}

export function isId(stamp: number): boolean {
  return stamp % 2 === 1;
}

export function sizeOf(version: Version): number {
  return Version.size + version.length;
}
