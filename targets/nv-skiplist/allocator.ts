import { Errno } from 'afterimage';
import { BLOCK_BYTES, FIRST_BLOCK } from './layout.js';

function blockOf(address: number): number {
  return Math.floor((address - FIRST_BLOCK) / BLOCK_BYTES);
}

/** Volatile. After a crash, whatever the leaves do not reach is free again, so no block can leak. */
export class Allocator {
  /** `used` has a byte for each block. */
  constructor(readonly used: Uint8Array) {}

  /** All or none. */
  allocate(count: number): number[] {
    const addresses: number[] = [];
    for (let block = -1; addresses.length < count; ) {
      block = this.used.indexOf(0, block + 1);
      if (block < 0) throw new Errno('ENOSPC');
      addresses.push(FIRST_BLOCK + block * BLOCK_BYTES);
    }
    for (const address of addresses) this.claim(address);
    return addresses;
  }

  claim(address: number): void {
    if (this.used[blockOf(address)] !== 0) throw new Error(`${address} is not the address of a free block`);
    this.used[blockOf(address)] = 1;
  }

  free(address: number): void {
    this.used[blockOf(address)] = 0;
  }
}
