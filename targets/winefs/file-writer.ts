import type { Pm } from 'afterimage';
import { entriesToMap, type Mapping, pointAt } from '../pmfs/block-map.js';
import { blocksAt } from '../pmfs/block-tree.js';
import { storeBytes, storeData, zeroBytes } from '../pmfs/file-data.js';
import { FileWriter, INODE_ENTRIES } from '../pmfs/file-writer.js';
import { setTimes } from '../pmfs/inode.js';
import { BLOCK_BYTES, blockIndexOf } from '../pmfs/layout.js';
import type { Transaction } from '../pmfs/transaction.js';
import type { Volume } from '../pmfs/volume.js';
import { Inode } from './layout.js';

/** Gives part of a new block what the old one held there, or zeros if there was a hole. */
function carryOver(pm: Pm, fresh: number, old: number, from: number, to: number): void {
  if (old === 0) zeroBytes(pm, fresh + from, to - from);
  else if (from < to) storeBytes(pm, fresh + from, pm.bytes.subarray(old + from, old + to));
}

/** Adds to the writes of PMFS the marking of aligned files and, in strict mode, overwrites that are atomic. */
export class WineFileWriter extends FileWriter {
  constructor(
    volume: Volume,
    private readonly extentBlocks: number,
    private readonly strict: boolean,
  ) {
    super(volume);
  }

  /** Marks a file that asks for a whole extent at once, so that overwrites will keep it where it is. */
  protected override mapData(transaction: Transaction, inode: Inode, first: number, last: number): Mapping {
    const mapping = super.mapData(transaction, inode, first, last);
    if (mapping.added.length >= this.extentBlocks && !inode.huge_aligned_file) {
      transaction.log(inode.$address + Inode.offsetOf('huge_aligned_file'), 1);
      inode.huge_aligned_file = 1;
    }
    return mapping;
  }

  protected override writeAt(inode: Inode, offset: number, data: Uint8Array): void {
    if (!this.strict || offset >= inode.i_size) {
      super.writeAt(inode, offset, data);
      return;
    }
    const old = blocksAt(inode, blockIndexOf(offset), blockIndexOf(offset + data.length - 1));
    const fresh = this.copyOnWrite(inode, offset, data, old);
    const spare = inode.huge_aligned_file ? this.moveBack(inode, offset, data, old, fresh) : old;
    for (const block of spare) if (block !== 0) this.volume.blocks.free(block);
  }

  /** Writes to new blocks and puts them in place of `old` in one transaction. Returns them. */
  private copyOnWrite(inode: Inode, offset: number, data: Uint8Array, old: readonly number[]): readonly number[] {
    const { pm, clock, transactions } = this.volume;
    const end = offset + data.length;
    const last = old.length - 1;
    let fresh: readonly number[] = [];
    transactions.run(INODE_ENTRIES + entriesToMap(old.length), (transaction) => {
      transaction.logHeader(inode);
      fresh = transaction.allocate(old.length);
      pointAt(transaction, inode, blockIndexOf(offset), fresh);
      const holes = old.filter((block) => block === 0).length;
      if (holes > 0) inode.i_blocks += holes;
      carryOver(pm, fresh[0], old[0], 0, offset % BLOCK_BYTES);
      carryOver(pm, fresh[last], old[last], ((end - 1) % BLOCK_BYTES) + 1, BLOCK_BYTES);
      storeData(pm, fresh, offset % BLOCK_BYTES, data);
      if (end > inode.i_size) inode.i_size = end;
      setTimes(inode, clock.now());
    });
    return fresh;
  }

  /** Repeats a committed write on the file's old blocks and points back at them. Returns those that stood in. */
  private moveBack(
    inode: Inode,
    offset: number,
    data: Uint8Array,
    old: readonly number[],
    fresh: readonly number[],
  ): number[] {
    const { pm, transactions } = this.volume;
    const standIns = fresh.filter((_block, index) => old[index] !== 0);
    if (standIns.length === 0) return standIns;
    transactions.run(INODE_ENTRIES + entriesToMap(old.length), (transaction) => {
      if (inode.height === 0) transaction.logHeader(inode);
      const placement = old.map((block, index) => (block === 0 ? fresh[index] : block));
      pointAt(transaction, inode, blockIndexOf(offset), placement);
      storeData(pm, old, offset % BLOCK_BYTES, data);
    });
    return standIns;
  }
}
