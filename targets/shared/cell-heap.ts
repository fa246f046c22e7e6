import { Errno } from 'afterimage';
import { SlotPool } from './slot-pool.js';

export const CELL_BYTES = 64;

function cellsFor(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / CELL_BYTES));
}

/** Hands out runs of cache lines. It lives in DRAM: a mount claims what it can reach, so a crash leaks nothing. */
export class CellHeap {
  private readonly pool: SlotPool;

  constructor(start: number, end: number) {
    this.pool = new SlotPool('cell', start / CELL_BYTES, Math.floor(end / CELL_BYTES));
  }

  get freeCells(): number {
    return this.pool.freeCount;
  }

  take(bytes: number): number {
    const cell = this.pool.take(cellsFor(bytes));
    if (cell === undefined) throw new Errno('ENOSPC');
    return cell * CELL_BYTES;
  }

  claim(address: number, bytes: number): void {
    for (let cell = 0; cell < cellsFor(bytes); cell++) this.pool.claim(address / CELL_BYTES + cell);
  }

  free(address: number, bytes: number): void {
    for (let cell = 0; cell < cellsFor(bytes); cell++) this.pool.free(address / CELL_BYTES + cell);
  }
}
