import { NO_ADDRESS } from '../model.js';

const BLOCK_BYTES = 2 ** 16;
const ZEROS = new Uint8Array(BLOCK_BYTES);

/** The offset of the first 32-bit cell in which two stretches of equal length differ, or NO_ADDRESS. */
export function firstDifferentCell(found: Uint8Array, expected: Uint8Array): number {
  if (Buffer.compare(found, expected) === 0) return NO_ADDRESS;
  return found.findIndex((byte, offset) => byte !== expected[offset]) & ~3;
}

/**
 * A device's contents, kept to compare memory with again and again. Its empty blocks share one block of zeros, which stays
 * in the processor's cache, so a comparison reads little more than the memory itself.
 */
export class FixedImage {
  private readonly blocks: Uint8Array[] = [];

  constructor(cells: Int32Array) {
    const bytes = new Uint8Array(cells.buffer);
    for (let start = 0; start < bytes.length; start += BLOCK_BYTES) {
      const block = bytes.subarray(start, start + BLOCK_BYTES);
      const zeros = ZEROS.subarray(0, block.length);
      this.blocks.push(Buffer.compare(block, zeros) === 0 ? zeros : block.slice());
    }
  }

  /** The address of the first 32-bit cell in which `cells` differs, or NO_ADDRESS. */
  firstDifference(cells: Int32Array): number {
    for (const [index, expected] of this.blocks.entries()) {
      const start = index * BLOCK_BYTES;
      const offset = firstDifferentCell(new Uint8Array(cells.buffer, start, expected.length), expected);
      if (offset !== NO_ADDRESS) return start + offset;
    }
    return NO_ADDRESS;
  }

  copyTo(cells: Int32Array): void {
    const bytes = new Uint8Array(cells.buffer);
    for (const [index, block] of this.blocks.entries()) bytes.set(block, index * BLOCK_BYTES);
  }
}
