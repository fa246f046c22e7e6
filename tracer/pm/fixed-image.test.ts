import { describe, expect, it } from 'vitest';
import { NO_ADDRESS } from '../model.js';
import { FixedImage } from './fixed-image.js';

// An empty block, one with data, and a short empty one.
const BYTES = 2 * 2 ** 16 + 64;

function contents() {
  const cells = new Int32Array(BYTES / 4);
  cells[20_000] = 7;
  return cells;
}

describe('a fixed image', () => {
  it.each([0, 2 ** 16 - 1, 2 ** 16, 80_000, 80_003, BYTES - 1])('names the cell of a change at byte %i', (address) => {
    const memory = contents();
    const image = new FixedImage(memory);
    expect(image.firstDifference(memory)).toBe(NO_ADDRESS);
    new Uint8Array(memory.buffer)[address] ^= 1;
    expect(image.firstDifference(memory)).toBe(address - (address % 4));
  });

  it('overwrites every byte of the memory that it is copied to', () => {
    const memory = new Int32Array(BYTES / 4).fill(-1);
    new FixedImage(contents()).copyTo(memory);
    expect(Buffer.from(memory.buffer).equals(Buffer.from(contents().buffer))).toBe(true);
  });
});
