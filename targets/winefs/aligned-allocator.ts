import { Errno } from 'afterimage';
import { BlockAllocator } from '../pmfs/block-allocator.js';
import { BLOCK_BYTES } from '../pmfs/layout.js';
import { RangeSet } from '../shared/range-set.js';
import { blocksIn, firstBlockOf, type Geometry } from './layout.js';

/** The free blocks of one CPU's share of the device. */
interface Pool {
  readonly end: number;
  /** Whole aligned extents. */
  readonly extents: RangeSet;
  /** The free parts of extents that are partly in use. */
  readonly holes: RangeSet;
}

/** Keeps aligned extents whole for large requests, by serving small ones from holes for as long as there are any. */
export class AlignedAllocator extends BlockAllocator {
  private readonly extentBlocks: number;
  private pools: Pool[] = [];

  constructor(
    private readonly geometry: Geometry,
    blockCount: number,
    private readonly currentCpu: () => number,
  ) {
    super(firstBlockOf(geometry), blockCount);
    this.extentBlocks = blocksIn(geometry.extentKiB);
  }

  private alignDown(block: number): number {
    return block - (block % this.extentBlocks);
  }

  override load(used: RangeSet): void {
    super.load(used);
    const { cpus } = this.geometry;
    const share = this.alignDown(Math.floor((this.blockCount - this.firstBlock) / cpus));
    this.pools = [];
    for (let cpu = 0; cpu < cpus; cpu++) {
      const end = cpu === cpus - 1 ? this.blockCount : this.firstBlock + (cpu + 1) * share;
      this.pools.push({ end, extents: new RangeSet(), holes: new RangeSet() });
    }
    let gapStart = 0;
    used.forEachRun((start, end) => {
      this.release(gapStart, start);
      gapStart = end;
    });
    this.release(gapStart, this.blockCount);
  }

  private poolOf(block: number): Pool {
    return this.pools.find((pool) => block < pool.end) as Pool;
  }

  /** Sorts a whole run of free blocks into the pools. */
  private release(from: number, to: number): void {
    for (let start = from; start < to; ) {
      const pool = this.poolOf(start);
      const end = Math.min(to, pool.end);
      const wholeStart = Math.min(this.alignDown(start + this.extentBlocks - 1), end);
      const wholeEnd = Math.max(this.alignDown(end), wholeStart);
      if (start < wholeStart) pool.holes.add(start, wholeStart - start);
      if (wholeStart < wholeEnd) pool.extents.add(wholeStart, wholeEnd - wholeStart);
      if (wholeEnd < end) pool.holes.add(wholeEnd, end - wholeEnd);
      start = end;
    }
  }

  /** Takes `count` adjacent blocks, at most an extent's worth, from the current CPU or else from another. */
  private takeRun(count: number): number | undefined {
    const cpu = this.currentCpu();
    for (let step = 0; step < this.pools.length; step++) {
      const { extents, holes } = this.pools[(cpu + step) % this.pools.length];
      let start = count < this.extentBlocks ? holes.firstRun(count) : undefined;
      if (start === undefined) {
        start = extents.firstRun(this.extentBlocks);
        if (start === undefined) continue;
        extents.delete(start, this.extentBlocks);
        holes.add(start, this.extentBlocks);
      }
      holes.delete(start, count);
      this.used.add(start, count);
      return start;
    }
    return undefined;
  }

  protected override take(count: number): number[] {
    const addresses: number[] = [];
    while (count - addresses.length >= this.extentBlocks) {
      const start = this.takeRun(this.extentBlocks);
      if (start === undefined) break;
      for (let block = start; block < start + this.extentBlocks; block++) addresses.push(block * BLOCK_BYTES);
    }
    // There are enough free blocks, so a single one is always to be had.
    while (addresses.length < count) addresses.push((this.takeRun(1) as number) * BLOCK_BYTES);
    return addresses;
  }

  /** Returns the address of `count` adjacent blocks, for an inode chunk. */
  allocateRun(count: number): number {
    const start = this.takeRun(count);
    if (start === undefined) throw new Errno('ENOSPC');
    return start * BLOCK_BYTES;
  }

  override free(address: number): void {
    super.free(address);
    const block = address / BLOCK_BYTES;
    const { extents, holes } = this.poolOf(block);
    const extent = this.alignDown(block);
    holes.add(block);
    if (holes.delete(extent, this.extentBlocks)) extents.add(extent, this.extentBlocks);
  }
}
