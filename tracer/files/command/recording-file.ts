// A saved recording is a header, a gzipped JSON index, the bytes of the steps, the files of the first tree, and a SHA-256
// of all that. The files are not compressed, so that a large one can be read in place.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { resolve } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { InputError, isInputError } from '../../../annotations/input-error.js';
import { rawOf } from '../../raw-paths.js';
import { reasonOf } from '../../reading.js';
import { CHUNK_BYTES, readAt, withFile } from '../../real-files.js';
import { indexOf, recordingOfIndex } from './recording-index.js';
import type { CommandRecording } from './steps.js';

const RECORDING_VERSION = 1;
const MAGIC = Buffer.from('\x89AFTERIMAGE CALLS\n', 'latin1');
const [VERSION_AT, INDEX_LENGTH_AT, HEADER_BYTES] = [MAGIC.length, MAGIC.length + 4, MAGIC.length + 8];
const CHECKSUM_BYTES = 32;

export function isRecording(start: Uint8Array): boolean {
  return MAGIC.equals(start.subarray(0, MAGIC.length));
}

function* partsOf(recording: CommandRecording): Generator<Uint8Array> {
  const { first, steps } = recording;
  const index = gzipSync(JSON.stringify(indexOf(recording)));
  const header = Buffer.concat([MAGIC], HEADER_BYTES);
  header.writeUInt32LE(RECORDING_VERSION, VERSION_AT);
  header.writeUInt32LE(index.length, INDEX_LENGTH_AT);
  yield* [header, index];
  for (const step of steps) if ('bytes' in step) yield step.bytes;
  const chunk = Buffer.alloc(CHUNK_BYTES);
  for (let inode = 0; inode < first.inodeLimit; inode++) {
    const size = first.kindOf(inode) === 'file' ? first.sizeOf(inode) : 0;
    for (let offset = 0; offset < size; offset += CHUNK_BYTES)
      yield chunk.subarray(0, first.read(inode, offset, chunk));
  }
}

/** The file, in parts that are each valid until the next is asked for. */
export function* encodeRecording(recording: CommandRecording): Generator<Uint8Array> {
  const hash = createHash('sha256');
  for (const part of partsOf(recording)) {
    hash.update(part);
    yield part;
  }
  yield hash.digest();
}

/** Changes when the steps or the names and sizes of the first tree do. */
export function digestOf(recording: CommandRecording): string {
  const hash = createHash('sha256').update(JSON.stringify(indexOf(recording)));
  for (const step of recording.steps) if ('bytes' in step) hash.update(step.bytes);
  return hash.digest('hex').slice(0, 16);
}

function decode(path: string, name: string, descriptor: number): CommandRecording {
  const damaged = (cause: string): InputError => new InputError(`${name} is a damaged recording: ${cause}`);
  const bytesAt = (offset: number, length: number): Buffer => {
    const bytes = Buffer.alloc(length);
    return bytes.subarray(0, readAt(descriptor, offset, bytes));
  };
  const header = bytesAt(0, HEADER_BYTES);
  if (!isRecording(header)) throw new InputError(`${name} is not a recording that check-command has saved`);
  const end = fs.fstatSync(descriptor).size - CHECKSUM_BYTES;
  if (end < HEADER_BYTES) throw damaged('it is cut off');
  const version = header.readUInt32LE(VERSION_AT);
  if (version > RECORDING_VERSION) {
    throw new InputError(
      `${name} has version ${version}, and this release reads recordings up to version ${RECORDING_VERSION}; use a newer Afterimage`,
    );
  }
  const hash = createHash('sha256');
  for (let offset = 0; offset < end; offset += CHUNK_BYTES)
    hash.update(bytesAt(offset, Math.min(CHUNK_BYTES, end - offset)));
  if (!hash.digest().equals(bytesAt(end, CHECKSUM_BYTES)))
    throw damaged('it is cut off, or does not match its checksum');

  let position = HEADER_BYTES;
  const skip = (length: number): number => {
    position += length;
    if (position > end) throw new Error('it lacks bytes that its index lists');
    return position - length;
  };
  const take = (length: number): Buffer => bytesAt(skip(length), length);
  try {
    const index = JSON.parse(gunzipSync(take(header.readUInt32LE(INDEX_LENGTH_AT))).toString());
    return recordingOfIndex(index, take, (size) => {
      const start = skip(size);
      return (offset, target) => void withFile(path, 'r', (file) => readAt(file, start + offset, target));
    });
  } catch (error) {
    throw damaged((error as Error).message);
  }
}

export function readRecording(name: string, cwd: string): CommandRecording {
  const path = rawOf(resolve(cwd, name));
  try {
    return withFile(path, 'r', (descriptor) => decode(path, name, descriptor));
  } catch (error) {
    throw isInputError(error) ? error : new InputError(`cannot read ${name}: ${reasonOf(error)}`);
  }
}
