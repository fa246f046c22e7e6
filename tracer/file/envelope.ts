import { promisify } from 'node:util';
import { gunzip, gzipSync } from 'node:zlib';
import { InputError } from '../../annotations/input-error.js';

const TRACE_VERSION = 2;

/** As in PNG, the first byte is not text and the line ending shows a transfer that converted it. */
const MAGIC = Buffer.from('\x89AFTERIMAGE\n', 'latin1');
const VERSION_AT = MAGIC.length;
const PACKED_LENGTH_AT = VERSION_AT + 4;
const BODY_LENGTH_AT = PACKED_LENGTH_AT + 4;
const HEADER_BYTES = BODY_LENGTH_AT + 4;
const MAX_BODY_BYTES = 2 ** 30;
/** Deflate cannot pack tighter, so a header that claims more gets no memory. */
const MAX_PACKING = 1040;

export function damaged(name: string, cause: string): InputError {
  return new InputError(`${name} is a damaged trace: ${cause}`);
}

/** Whether bytes start as a trace file does, even one that is cut off within its magic. */
function startsLikeTrace(bytes: Uint8Array): boolean {
  const length = Math.min(bytes.length, MAGIC.length);
  return length > 0 && MAGIC.subarray(0, length).equals(bytes.subarray(0, length));
}

/** Puts the magic, the version and the lengths before a body, and compresses it with gzip, which adds a CRC-32. */
export function seal(body: Uint8Array): Uint8Array {
  if (body.length > MAX_BODY_BYTES) {
    throw new InputError(`the trace would take more than ${MAX_BODY_BYTES / 2 ** 20} MiB; name fewer workloads`);
  }
  const packed = gzipSync(body, { level: 3, chunkSize: 2 ** 20 });
  const header = Buffer.alloc(HEADER_BYTES);
  MAGIC.copy(header);
  header.writeUInt32LE(TRACE_VERSION, VERSION_AT);
  header.writeUInt32LE(packed.length, PACKED_LENGTH_AT);
  header.writeUInt32LE(body.length, BODY_LENGTH_AT);
  return Buffer.concat([header, packed]);
}

async function unpack(packed: Buffer, length: number, name: string): Promise<Buffer> {
  if (length === 0 || length > Math.min(MAX_BODY_BYTES, packed.length * MAX_PACKING)) {
    throw damaged(name, `its header claims ${length} bytes of contents`);
  }
  let body: Buffer;
  try {
    // One chunk that holds it all, so that nothing is copied afterwards.
    body = await promisify(gunzip)(packed, { maxOutputLength: length, chunkSize: length + 64 });
  } catch {
    throw damaged(name, 'its contents do not match their checksum');
  }
  if (body.length !== length) throw damaged(name, 'its contents do not have the length that its header gives');
  return body;
}

/** The body of a trace file, unpacked on another thread. `name` is for messages. */
export async function unseal(bytes: Uint8Array, name: string): Promise<Buffer> {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!startsLikeTrace(file)) throw new InputError(`${name} is not an Afterimage trace`);
  if (file.length < HEADER_BYTES) throw new InputError(`${name} is cut off: it ends within its header`);
  const version = file.readUInt32LE(VERSION_AT);
  if (version > TRACE_VERSION) {
    throw new InputError(
      `${name} has version ${version}, and this release reads traces up to version ${TRACE_VERSION}; use a newer Afterimage`,
    );
  }
  if (version === 0) throw damaged(name, 'its version is 0');
  const length = HEADER_BYTES + file.readUInt32LE(PACKED_LENGTH_AT);
  if (file.length < length) throw new InputError(`${name} is cut off: it has ${file.length} of its ${length} bytes`);
  if (file.length > length) throw damaged(name, `it has ${file.length} bytes, and its header gives ${length}`);
  return unpack(file.subarray(HEADER_BYTES), file.readUInt32LE(BODY_LENGTH_AT), name);
}
