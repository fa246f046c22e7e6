import { fstatSync, writeSync } from 'node:fs';

/**
 * Makes a range of an open file read as zeros, and leaves its size. It stands for `fallocate` with `FALLOC_FL_PUNCH_HOLE`,
 * which `node:fs` lacks. A crash treats it as a write of zeros, and outside a check it is one.
 */
export function punchHole(descriptor: number, offset: number, length: number): void {
  const held = Math.min(length, fstatSync(descriptor).size - offset);
  if (held > 0) writeSync(descriptor, new Uint8Array(held), 0, held, offset);
}
