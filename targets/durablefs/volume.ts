import { Errno, type Pm } from 'afterimage';
import { Overlay } from '../shared/overlay.js';
import { SlotPool } from '../shared/slot-pool.js';
import { BLOCK_BITMAP, type Geometry, geometryOf, Header, INODE_BITMAP, MAGIC, ROOT_INO } from './layout.js';
import { RedoLog } from './redo-log.js';

/** Removing a name copies one block before it frees one, so other calls leave that much. */
const RESERVED_BLOCKS = 1;

export function blockPool({ firstDataBlock, blockCount }: Geometry): SlotPool {
  return new SlotPool('block', firstDataBlock, blockCount);
}

export function inodePool({ inodeCount }: Geometry): SlotPool {
  return new SlotPool('inode', ROOT_INO, inodeCount);
}

/** A device whose log has been recovered, and the metadata in DRAM, which is ahead of it by the open transactions. */
export class Volume {
  readonly geometry: Geometry;
  readonly log: RedoLog;
  readonly blocks: SlotPool;
  readonly inodes: SlotPool;
  readonly pointers: Overlay;

  constructor(readonly pm: Pm) {
    this.geometry = geometryOf(pm);
    const { magic, blockCount } = Header.at(pm, 0);
    if (magic !== MAGIC || blockCount !== this.geometry.blockCount)
      throw new Error('the device holds no DurableFS of its size');
    this.log = new RedoLog(pm, this.geometry);
    this.log.recover();
    this.blocks = blockPool(this.geometry).load(pm, BLOCK_BITMAP);
    this.inodes = inodePool(this.geometry).load(pm, INODE_BITMAP);
    this.pointers = new Overlay(pm);
  }

  /** A call asks before it changes anything. */
  requireBlocks(count: number): void {
    if (count > 0 && count + RESERVED_BLOCKS > this.blocks.freeCount) throw new Errno('ENOSPC');
  }
}
