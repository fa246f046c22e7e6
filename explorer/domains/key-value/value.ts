// Each byte of a value is a hash of its key and offset, plus its version. So no byte is zero, an overwrite changes
// every byte, and a damaged value can be read back as runs of the versions that it came from.
import { isUint8Array } from 'node:util/types';
import { mix } from '../../../tracer/hash.js';
import { hashOf, type Key } from './keys.js';
import type { Put, Write } from './operation.js';

/** A value's bytes as Latin-1 text, which is immutable and compares with `===`. */
export type Value = string;

export const MAX_VERSION = 250;
const BYTE_VALUES = MAX_VERSION + 1;
/** A shorter run may decode to one version by chance. */
const MIN_RUN_BYTES = 4;
const MAX_SHOWN_RUNS = 6;
const WORD_BYTES = 8;

function baseOf(hash: number, offset: number): number {
  return (mix(hash, offset) >>> 0) % BYTE_VALUES;
}

const oneWord = new Uint8Array(WORD_BYTES);

export function bytesOf(put: Omit<Put, 'kind'>): Uint8Array {
  return fill(new Uint8Array(put.length), put);
}

function fill(bytes: Uint8Array, { key, length, version }: Omit<Put, 'kind'>): Uint8Array {
  const hash = hashOf(key);
  for (let offset = 0; offset < length; offset++) bytes[offset] = 1 + ((baseOf(hash, offset) + version) % BYTE_VALUES);
  return bytes;
}

/** Asking a small array for its buffer moves its bytes off the heap, which costs far more than reading them. */
function textOf(bytes: Uint8Array): Value {
  if (bytes.length === WORD_BYTES)
    return String.fromCharCode(bytes[0], bytes[1], bytes[2], bytes[3], bytes[4], bytes[5], bytes[6], bytes[7]);
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

/** What a write leaves under its key. */
export function valueAfter(write: Write): Value | undefined {
  if (write.kind !== 'put') return undefined;
  if (write.length !== WORD_BYTES) return textOf(bytesOf(write));
  return textOf(fill(oneWord, write));
}

/** Copies what `method` returned. */
export function toValue(bytes: unknown, method: string): Value {
  if (!isUint8Array(bytes)) {
    const type = bytes instanceof Promise ? 'a promise' : bytes === null ? 'null' : `a value of type ${typeof bytes}`;
    throw new TypeError(`${method} gave ${type} in place of a Uint8Array`);
  }
  return textOf(bytes);
}

interface Run {
  readonly start: number;
  end: number;
  readonly source: string;
}

const GARBAGE = 'other bytes';

function sourceOf(hash: number, value: Value, offset: number): string {
  const byte = value.charCodeAt(offset);
  if (byte === 0) return 'zeros';
  if (byte > BYTE_VALUES) return GARBAGE;
  return `version ${(byte - 1 - baseOf(hash, offset) + BYTE_VALUES) % BYTE_VALUES}`;
}

function extend(runs: Run[], run: Run): void {
  const last = runs.at(-1);
  if (last?.source === run.source) last.end = run.end;
  else runs.push(run);
}

function runsOf(hash: number, value: Value): Run[] {
  const exact: Run[] = [];
  for (let start = 0; start < value.length; start++) {
    extend(exact, { start, end: start + 1, source: sourceOf(hash, value, start) });
  }
  const runs: Run[] = [];
  for (const run of exact) {
    const isSure = run.end - run.start >= Math.min(MIN_RUN_BYTES, value.length);
    extend(runs, isSure ? run : { ...run, source: GARBAGE });
  }
  return runs;
}

/** Such as `8 bytes of version 2`, or `100 bytes: 0-63 version 2, 64-99 zeros`. */
export function describeValue(key: Key, value: Value | undefined): string {
  if (value === undefined) return 'absent';
  const runs = runsOf(hashOf(key), value);
  const size = value.length === 1 ? '1 byte' : `${value.length} bytes`;
  if (runs.length === 0) return size;
  if (runs.length === 1 && runs[0].source !== GARBAGE) return `${size} of ${runs[0].source}`;
  const shown = runs.slice(0, MAX_SHOWN_RUNS).map(({ start, end, source }) => `${start}-${end - 1} ${source}`);
  return `${size}: ${shown.join(', ')}${runs.length > MAX_SHOWN_RUNS ? ', ...' : ''}`;
}
