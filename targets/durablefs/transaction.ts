import type { Pm } from 'afterimage';
import { DirtyRanges } from '../shared/dirty-ranges.js';
import { BLOCK_BYTES } from '../shared/radix-tree.js';
import { RecordType } from './layout.js';
import type { Chain } from './redo-log.js';
import { mappingOf, type Update } from './updates.js';
import type { Volume } from './volume.js';

/** New blocks and logged updates, which the device's metadata gets only at the commit. It may span calls. */
export class Transaction {
  readonly pm: Pm;
  readonly dirty: DirtyRanges;
  private chain: Chain | undefined;
  private unlogged: Update[] = [];
  private readonly allocated = new Set<number>();
  private readonly released: number[] = [];
  private readonly changedSlots: number[] = [];

  constructor(readonly volume: Volume) {
    this.pm = volume.pm;
    this.dirty = new DirtyRanges(volume.pm);
  }

  update(type: number, subject: number, value: number): void {
    this.unlogged.push({ type, subject, value });
  }

  allocate(): number {
    const number = this.volume.blocks.take();
    if (number === undefined) throw new Error('a call needs more blocks than it asked for');
    this.update(RecordType.BlockBit, number, 1);
    this.allocated.add(number * BLOCK_BYTES);
    return number * BLOCK_BYTES;
  }

  /** No crash can expose such a block before the commit, so it may be written in place. */
  hasAllocated(block: number): boolean {
    return this.allocated.has(block);
  }

  /** A crash would bring the block back, so nobody else gets it until the commit. */
  release(block: number): void {
    this.update(RecordType.BlockBit, block / BLOCK_BYTES, 0);
    this.released.push(block / BLOCK_BYTES);
  }

  setPointer(slot: number, block: number): void {
    this.volume.pointers.set(slot, block);
    this.changedSlots.push(slot);
    this.unlogged.push(mappingOf(slot, block));
  }

  /** Ends a call: its data becomes durable, and then its updates are logged. */
  log(): void {
    if (this.dirty.flush()) this.pm.fence();
    if (this.unlogged.length > 0) this.chain = this.volume.log.add(this.chain, this.unlogged);
    this.unlogged = [];
  }

  commit(): void {
    const { log, blocks, pointers } = this.volume;
    this.log();
    if (this.chain) log.commit(this.chain);
    for (const slot of this.changedSlots) pointers.settle(slot);
    for (const number of this.released) blocks.free(number);
  }
}
