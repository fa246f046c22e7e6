// Checksummed records and sorted runs of pairs, for the stores that keep files.
import { crc32c } from './crc32c.js';

/** A value of `undefined` is a tombstone. */
export type Pair = readonly [key: number, value: Uint8Array | undefined];

const HEADER_BYTES = 8;
const TOMBSTONE = 0xffffffff;
/** So that zeros are no record. */
const CHECKSUM_SEED = 0x5eed;

function checksumOf(record: Buffer): number {
  return (
    crc32c(new DataView(record.buffer, record.byteOffset, record.length), 4, record.length - 4, CHECKSUM_SEED) >>> 0
  );
}

function withHeader(record: Buffer): Buffer {
  record.writeUInt32LE(record.length - HEADER_BYTES, 4);
  record.writeUInt32LE(checksumOf(record), 0);
  return record;
}

export function sealed(body: Uint8Array): Buffer {
  return withHeader(Buffer.concat([Buffer.alloc(HEADER_BYTES), body]));
}

/** The bodies of the whole records that `bytes` starts with, and where they end. */
export function unsealed(bytes: Buffer): { bodies: Buffer[]; end: number } {
  const bodies: Buffer[] = [];
  let end = 0;
  while (end + HEADER_BYTES <= bytes.length) {
    const next = end + HEADER_BYTES + bytes.readUInt32LE(end + 4);
    if (next > bytes.length || checksumOf(bytes.subarray(end, next)) !== bytes.readUInt32LE(end)) break;
    bodies.push(bytes.subarray(end + HEADER_BYTES, next));
    end = next;
  }
  return { bodies, end };
}

/** One record. */
export function encodePairs(pairs: readonly Pair[]): Buffer {
  let end = HEADER_BYTES;
  const record = Buffer.allocUnsafe(pairs.reduce((sum, [, value]) => sum + HEADER_BYTES + (value?.length ?? 0), end));
  for (const [key, value] of pairs) {
    record.writeUInt32LE(key, end);
    record.writeUInt32LE(value?.length ?? TOMBSTONE, end + 4);
    if (value) record.set(value, end + HEADER_BYTES);
    end += HEADER_BYTES + (value?.length ?? 0);
  }
  return withHeader(record);
}

export function pairsIn(body: Buffer): Pair[] {
  const pairs: Pair[] = [];
  for (let at = 0; at < body.length; ) {
    const [key, length] = [body.readUInt32LE(at), body.readUInt32LE(at + 4)];
    at += HEADER_BYTES;
    pairs.push([key, length === TOMBSTONE ? undefined : body.subarray(at, at + length)]);
    if (length !== TOMBSTONE) at += length;
  }
  return pairs;
}

/** For a record that must be whole. */
export function decodePairs(bytes: Buffer, what: string): Pair[] {
  const [body] = unsealed(bytes).bodies;
  if (!body) throw new Error(`${what} is damaged`);
  return pairsIn(body);
}

/** The newest pair of each key, in order of keys. `runs` are oldest first. */
export function merged(runs: readonly Iterable<Pair>[]): Pair[] {
  const newest = new Map<number, Pair>();
  for (const run of runs) for (const pair of run) newest.set(pair[0], pair);
  return [...newest.values()].sort((a, b) => a[0] - b[0]);
}

export function liveBetween(pairs: readonly Pair[], first: number, last: number): [number, Uint8Array][] {
  return pairs.filter((pair): pair is [number, Uint8Array] => !!pair[1] && first <= pair[0] && pair[0] <= last);
}
