import { Errno } from 'afterimage';
import { RangeSet } from '../shared/range-set.js';
import { BLOCK_BYTES } from './layout.js';

/** Hands out the lowest free blocks. It lives in DRAM: each mount loads or rebuilds it. */
export class BlockAllocator {
  /** The numbers of the blocks in use, those below `firstBlock` included. */
  used: RangeSet = new RangeSet();

  constructor(
    readonly firstBlock: number,
    readonly blockCount: number,
  ) {}

  get freeCount(): number {
    return this.blockCount - this.used.size;
  }

  load(used: RangeSet): void {
    this.used = used;
  }

  /** Returns the addresses of `count` blocks, or takes none. */
  allocate(count: number): number[] {
    if (count > this.freeCount) throw new Errno('ENOSPC');
    return this.take(count);
  }

  protected take(count: number): number[] {
    const addresses: number[] = [];
    while (addresses.length < count) {
      const block = this.used.firstAbsent(this.firstBlock);
      this.used.add(block);
      addresses.push(block * BLOCK_BYTES);
    }
    return addresses;
  }

  free(address: number): void {
    if (!this.used.delete(address / BLOCK_BYTES)) {
      throw new Error(`cannot free the block at ${address}: the allocator does not have it in use`);
    }
  }
}
