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

/** The CRC32C of `length` bytes at `start`. Pass the result for earlier bytes as `previous` to continue it. */
export function crc32c(view: DataView, start: number, length: number, previous = 0): number {
  const tables = TABLES;
  const end = start + length;
  let crc = ~previous;
  let position = start;
  for (; position + 8 <= end; position += 8) {
    const low = crc ^ view.getInt32(position, true);
    const high = view.getInt32(position + 4, true);
    crc =
      tables[1792 + (low & 0xff)] ^
      tables[1536 + ((low >>> 8) & 0xff)] ^
      tables[1280 + ((low >>> 16) & 0xff)] ^
      tables[1024 + (low >>> 24)] ^
      tables[768 + (high & 0xff)] ^
      tables[512 + ((high >>> 8) & 0xff)] ^
      tables[256 + ((high >>> 16) & 0xff)] ^
      tables[high >>> 24];
  }
  for (; position < end; position++) crc = (crc >>> 8) ^ tables[(crc ^ view.getUint8(position)) & 0xff];
  return ~crc >>> 0;
}
