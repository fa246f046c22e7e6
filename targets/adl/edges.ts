// What ADL and ZCL share: which parts of a write are logged, and the copying of the rest under PMFS's journal.
import type { Pm } from 'afterimage';
import { entriesToMap, pointAt } from '../pmfs/block-map.js';
import { blockAt, blocksAt } from '../pmfs/block-tree.js';
import { storeBytes, storeData, zeroBytes } from '../pmfs/file-data.js';
import { INODE_ENTRIES } from '../pmfs/file-writer.js';
import { setTimes } from '../pmfs/inode.js';
import { BLOCK_BYTES, blockIndexOf, Inode } from '../pmfs/layout.js';
import type { Transaction } from '../pmfs/transaction.js';
import type { Volume } from '../pmfs/volume.js';

export const HALF_BLOCK: number = BLOCK_BYTES / 2;

/** Bytes that are overwritten where they lie. */
export interface Edge {
  readonly address: number;
  readonly data: Uint8Array;
}

export interface SplitWrite {
  /** Of the first block and of the last. One that is not there has no bytes. */
  readonly edges: readonly [Edge, Edge];
  /** The rest, whose blocks are copied. */
  readonly offset: number;
  readonly middle: Uint8Array;
  readonly end: number;
}

const NO_EDGE: Edge = { address: 0, data: new Uint8Array(0) };

function edgeAt(inode: Inode, offset: number, data: Uint8Array): Edge {
  const block = data.length > 0 && data.length <= HALF_BLOCK ? blockAt(inode, blockIndexOf(offset)) : 0;
  return block === 0 ? NO_EDGE : { address: block + (offset % BLOCK_BYTES), data };
}

/** A block that exists, and of which at most half changes, is an edge. */
export function splitWrite(inode: Inode, offset: number, data: Uint8Array): SplitWrite {
  const end = offset + data.length;
  const inFirst = Math.min(data.length, BLOCK_BYTES - (offset % BLOCK_BYTES));
  const inLast = Math.min(data.length - inFirst, end % BLOCK_BYTES);
  const first = edgeAt(inode, offset, data.subarray(0, inFirst));
  const last = edgeAt(inode, end - inLast, data.subarray(data.length - inLast));
  const middle = data.subarray(first.data.length, data.length - last.data.length);
  return { edges: [first, last], offset: offset + first.data.length, middle, end };
}

/** The word that tells whether a write's transaction has committed: the inode's padding, which counts its writes. */
export function commitPointerOf(inode: Inode): number {
  return inode.$address + Inode.offsetOf('padding');
}

function carryOver(pm: Pm, fresh: number, old: number, from: number, to: number): void {
  if (old === 0) zeroBytes(pm, fresh + from, to - from);
  else if (from < to) storeBytes(pm, fresh + from, pm.bytes.subarray(old + from, old + to));
}

/** Gives the blocks that it has replaced. */
function copyBlocks(transaction: Transaction, inode: Inode, { offset, middle }: SplitWrite): number[] {
  const { pm } = transaction;
  const lastByte = offset + middle.length - 1;
  const old = blocksAt(inode, blockIndexOf(offset), blockIndexOf(lastByte));
  const fresh = transaction.allocate(old.length);
  pointAt(transaction, inode, blockIndexOf(offset), fresh);
  const replaced = old.filter((block) => block !== 0);
  inode.i_blocks += old.length - replaced.length;
  carryOver(pm, fresh[0], old[0], 0, offset % BLOCK_BYTES);
  carryOver(pm, fresh[old.length - 1], old[old.length - 1], (lastByte % BLOCK_BYTES) + 1, BLOCK_BYTES);
  storeData(pm, fresh, offset % BLOCK_BYTES, middle);
  return replaced;
}

/** Commits the copied blocks, the size, the times and the commit pointer together. */
export function commitMiddle({ transactions, clock, blocks }: Volume, inode: Inode, write: SplitWrite): void {
  let replaced: number[] = [];
  transactions.run(
    INODE_ENTRIES + 1 + entriesToMap(Math.ceil(write.middle.length / BLOCK_BYTES) + 1),
    (transaction) => {
      transaction.logHeader(inode);
      if (write.middle.length > 0) replaced = copyBlocks(transaction, inode, write);
      if (write.end > inode.i_size) inode.i_size = write.end;
      setTimes(inode, clock.now());
      transaction.log(commitPointerOf(inode), 4);
      inode.padding += 1;
    },
  );
  for (const block of replaced) blocks.free(block);
}
