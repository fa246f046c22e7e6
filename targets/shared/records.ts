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

export function sealed(body: Uint8Array): Buffer {
  const record = Buffer.concat([Buffer.alloc(HEADER_BYTES), body]);
  record.writeUInt32LE(body.length, 4);
  record.writeUInt32LE(checksumOf(record), 0);
  return record;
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
  const parts = pairs.flatMap(([key, value]) => {
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUInt32LE(key, 0);
    header.writeUInt32LE(value?.length ?? TOMBSTONE, 4);
    return value ? [header, value] : [header];
  });
  return sealed(Buffer.concat(parts));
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
  return [...new Map(runs.flatMap((run) => [...run]))].sort(([a], [b]) => a - b);
}

export function liveBetween(pairs: readonly Pair[], first: number, last: number): [number, Uint8Array][] {
  return pairs.flatMap(([key, value]): [number, Uint8Array][] =>
    value && first <= key && key <= last ? [[key, value]] : [],
  );
}
