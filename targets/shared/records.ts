// Checksummed records and sorted runs of pairs, for the stores that keep files.
import { crc32c } from './crc32c.js';

/** A value of `undefined` is a tombstone. */
export type Pair = readonly [key: number, value: Uint8Array | undefined];

const HEADER_BYTES = 8;
const TOMBSTONE = 0xffffffff;
/** So that zeros are no record. */
const CHECKSUM_SEED = 0x5eed;

/** What a record holds: the bytes of `file` from `start` up to `end`. */
export interface Body {
  readonly file: DataView;
  readonly start: number;
  readonly end: number;
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function checksumOf(view: DataView, start: number, end: number): number {
  return crc32c(view, start + 4, end - start - 4, CHECKSUM_SEED);
}

/** `fill` writes the body, from `HEADER_BYTES` on. */
function sealed(bodyBytes: number, fill: (view: DataView, record: Buffer) => void): Buffer {
  const record = Buffer.allocUnsafe(HEADER_BYTES + bodyBytes);
  const view = viewOf(record);
  fill(view, record);
  view.setUint32(4, bodyBytes, true);
  view.setUint32(0, checksumOf(view, 0, record.length), true);
  return record;
}

/** The bodies of the whole records that `bytes` starts with, and where they end. */
export function unsealed(bytes: Uint8Array): { bodies: Body[]; end: number } {
  const view = viewOf(bytes);
  const bodies: Body[] = [];
  let end = 0;
  while (end + HEADER_BYTES <= bytes.length) {
    const next = end + HEADER_BYTES + view.getUint32(end + 4, true);
    if (next > bytes.length || checksumOf(view, end, next) !== view.getUint32(end, true)) break;
    bodies.push({ file: view, start: end + HEADER_BYTES, end: next });
    end = next;
  }
  return { bodies, end };
}

/** One record. */
export function encodeWords(words: readonly number[]): Buffer {
  return sealed(4 * words.length, (view) => {
    for (let index = 0; index < words.length; index++) view.setUint32(HEADER_BYTES + 4 * index, words[index], true);
  });
}

export function wordsIn({ file, start, end }: Body): number[] {
  const words: number[] = [];
  for (let at = start; at < end; at += 4) words.push(file.getUint32(at, true));
  return words;
}

/** One record. */
export function encodePairs(pairs: readonly Pair[]): Buffer {
  const bodyBytes = pairs.reduce((sum, pair) => sum + HEADER_BYTES + (pair[1]?.length ?? 0), 0);
  return sealed(bodyBytes, (view, record) => {
    let end = HEADER_BYTES;
    for (const [key, value] of pairs) {
      view.setUint32(end, key, true);
      view.setUint32(end + 4, value?.length ?? TOMBSTONE, true);
      if (value) record.set(value, end + HEADER_BYTES);
      end += HEADER_BYTES + (value?.length ?? 0);
    }
  });
}

/** The values are copies, so that none keeps a whole file in memory. */
export function pairsIn({ file, start, end }: Body): Pair[] {
  const pairs: Pair[] = [];
  for (let at = start; at < end; ) {
    const key = file.getUint32(at, true);
    const length = file.getUint32(at + 4, true);
    at += HEADER_BYTES;
    pairs.push([
      key,
      length === TOMBSTONE ? undefined : new Uint8Array(file.buffer, file.byteOffset + at, length).slice(),
    ]);
    if (length !== TOMBSTONE) at += length;
  }
  return pairs;
}

/** For a record that must be whole. */
export function decodePairs(bytes: Uint8Array, what: string): Pair[] {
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
