import type { Pm } from 'afterimage';

/** Castagnoli's polynomial, bit-reversed. */
const POLYNOMIAL = 0x82f63b78;

/** Eight tables of 256: entry `256 * k + byte` is the remainder of that byte followed by k zero bytes. */
function makeTables(): Int32Array {
  return Int32Array.from({ length: 8 * 256 }, (_, index) => {
    let remainder = index & 0xff;
    for (let bits = 8 * ((index >> 8) + 1); bits > 0; bits--) {
      remainder = (remainder >>> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
    }
    return remainder;
  });
}

const TABLES = makeTables();

const RUN_BYTES = 64;
/** Only file data is this long, and much of that is zeros. */
const SPARSE_BYTES = 512;

/** Four tables of 256: entry `256 * k + byte` is what a run of zeros makes of that byte in place k of a remainder. */
const AFTER_ZEROS = Int32Array.from({ length: 4 * 256 }, (_, index) => {
  let remainder = (index & 0xff) << (8 * (index >> 8));
  for (let byte = 0; byte < RUN_BYTES; byte++) remainder = (remainder >>> 8) ^ TABLES[remainder & 0xff];
  return remainder;
});

/** The bits of 32 bytes, folded into one word. */
function bitsAt(view: DataView, at: number): number {
  return (
    view.getInt32(at, true) |
    view.getInt32(at + 4, true) |
    view.getInt32(at + 8, true) |
    view.getInt32(at + 12, true) |
    view.getInt32(at + 16, true) |
    view.getInt32(at + 20, true) |
    view.getInt32(at + 24, true) |
    view.getInt32(at + 28, true)
  );
}

/** `low` has the remainder so far folded in. */
function afterWords(low: number, high: number): number {
  const tables = TABLES;
  return (
    tables[1792 + (low & 0xff)] ^
    tables[1536 + ((low >>> 8) & 0xff)] ^
    tables[1280 + ((low >>> 16) & 0xff)] ^
    tables[1024 + (low >>> 24)] ^
    tables[768 + (high & 0xff)] ^
    tables[512 + ((high >>> 8) & 0xff)] ^
    tables[256 + ((high >>> 16) & 0xff)] ^
    tables[high >>> 24]
  );
}

function afterByte(crc: number, byte: number): number {
  return (crc >>> 8) ^ TABLES[(crc ^ byte) & 0xff];
}

/** The CRC32C of `length` bytes at `start`. Pass the result for earlier bytes as `previous` to continue it. */
export function crc32c(view: DataView, start: number, length: number, previous = 0): number {
  const end = start + length;
  let crc = ~previous;
  let position = start;
  if (length >= SPARSE_BYTES) {
    for (
      ;
      position + RUN_BYTES <= end && (bitsAt(view, position) | bitsAt(view, position + 32)) === 0;
      position += RUN_BYTES
    ) {
      crc =
        AFTER_ZEROS[crc & 0xff] ^
        AFTER_ZEROS[256 + ((crc >>> 8) & 0xff)] ^
        AFTER_ZEROS[512 + ((crc >>> 16) & 0xff)] ^
        AFTER_ZEROS[768 + (crc >>> 24)];
    }
  }
  for (; position + 8 <= end; position += 8)
    crc = afterWords(crc ^ view.getInt32(position, true), view.getInt32(position + 4, true));
  for (; position < end; position++) crc = afterByte(crc, view.getUint8(position));
  return ~crc >>> 0;
}

/** The same, of bytes on the device. For a short record, making a window would cost more than summing it does. */
export function crc32cAt(pm: Pm, address: number, length: number, previous = 0): number {
  if (length >= SPARSE_BYTES) return crc32c(new DataView(pm.buffer, address, length), 0, length, previous);
  const end = address + length;
  let crc = ~previous;
  let position = address;
  for (; position + 8 <= end; position += 8) crc = afterWords(crc ^ pm.readU32(position), pm.readU32(position + 4) | 0);
  for (; position < end; position++) crc = afterByte(crc, pm.readU8(position));
  return ~crc >>> 0;
}
