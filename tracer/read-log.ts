import { grown } from './columns.js';

/** Past this many, comparing what a run read would cost about as much as running it. */
const MAX_READS = 2 ** 15;
/** Memory is followed in cells of four bytes. A place is a cell's index, over a bit for each of its bytes. */
const BYTE_BITS = 4;
const ALL_BYTES = 15;
const MAX_EPOCH = 2 ** 30;

/** For each set of a cell's bytes, their bits in its value. */
const MASKS = Int32Array.from({ length: ALL_BYTES + 1 }, (_, bytes) =>
  [0, 1, 2, 3].reduce((mask, byte) => ((bytes >> byte) & 1 ? mask | (0xff << (8 * byte)) : mask), 0),
);

export function valueAt(memory: Int32Array, place: number): number {
  return memory[place >>> BYTE_BITS] & MASKS[place & ALL_BYTES];
}

/**
 * The bytes of memory that a run read before it wrote them, in order, with what they held. A target that meets the same values
 * there runs the same, whatever the rest of memory holds.
 */
export class ReadLog {
  /** False too once the run has read too much. */
  isOpen = false;
  /** Pairs of a place and its value, up to `length`. */
  entries: Int32Array = new Int32Array(1024);
  length = 0;
  /** By cell: the epoch of the last run that touched it, plus the bytes that it touched. */
  private touched = new Int32Array(0);
  private epoch = 0;

  constructor(readonly memory: Int32Array) {}

  open(): void {
    if (this.touched.length === 0 || this.epoch === MAX_EPOCH) {
      this.touched = new Int32Array(this.memory.length);
      this.epoch = 0;
    }
    this.epoch += ALL_BYTES + 1;
    this.length = 0;
    this.isOpen = true;
  }

  close(): void {
    this.isOpen = false;
  }

  read(address: number, length: number): void {
    const { touched } = this;
    const whole = this.epoch + ALL_BYTES;
    const first = address >>> 2;
    const last = (address + length - 1) >>> 2;
    if (last - first > 1 || touched[first] !== whole || touched[last] !== whole) this.readAnew(address, length);
  }

  /** The range must be inside the device. */
  write(address: number, length: number): void {
    const { touched } = this;
    const whole = this.epoch + ALL_BYTES;
    const end = address + length;
    const [first, limit] = [(address + 3) >>> 2, end >>> 2];
    if (address & 3) this.touch(address >>> 2, address, end);
    if (end & 3) this.touch(limit, address, end);
    if (length > 256) touched.fill(whole, first, limit);
    else for (let cell = first; cell < limit; cell++) touched[cell] = whole;
  }

  /** Gives those of the cell's bytes from `start` up to `end` that had not been touched. */
  private touch(cell: number, start: number, end: number): number {
    const { touched, epoch } = this;
    const before = touched[cell] > epoch ? touched[cell] - epoch : 0;
    const bytes = (ALL_BYTES << Math.max(start - 4 * cell, 0)) & (ALL_BYTES >> Math.max(4 * cell + 4 - end, 0));
    touched[cell] = epoch + (before | bytes);
    return bytes & ~before;
  }

  private readAnew(address: number, length: number): void {
    const { memory, touched } = this;
    const end = address + length;
    const isInside = address >>> 0 === address && length >>> 0 === length && end <= 4 * memory.length;
    const needed = this.length + (length >>> 1) + 6;
    if (!isInside || needed > 2 * MAX_READS) {
      this.close();
      return;
    }
    if (needed > this.entries.length) this.entries = grown(this.entries, 2 * needed);
    const { entries } = this;
    const whole = this.epoch + ALL_BYTES;
    let at = this.length;
    for (let cell = address >>> 2; 4 * cell < end; cell++) {
      const before = touched[cell];
      if (before === whole) continue;
      const isNewAndCovered = before < this.epoch && 4 * cell >= address && 4 * cell + 4 <= end;
      if (isNewAndCovered) touched[cell] = whole;
      const bytes = isNewAndCovered ? ALL_BYTES : this.touch(cell, address, end);
      if (bytes === 0) continue;
      entries[at++] = (cell << BYTE_BITS) | bytes;
      entries[at++] = memory[cell] & MASKS[bytes];
    }
    this.length = at;
  }
}
