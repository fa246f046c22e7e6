// What the checker asks of a recovered system, beside system calls.
import { indexOf } from '../shared/radix-tree.js';
import { takeCensus } from './census.js';
import { consistentChain } from './chains.js';
import { type Entry, inodeAt, LINE_BYTES, ROOT_INO } from './layout.js';
import type { Volume } from './volume.js';

/** Not owned: free lines and free blocks. */
export function owns({ geometry, lines, blocks }: Volume, address: number): boolean {
  if (indexOf(address) >= geometry.firstDataBlock) return blocks.pool.has(indexOf(address));
  const line = Math.floor(address / LINE_BYTES);
  return line < ROOT_INO || line >= geometry.lineCount || lines.pool.has(line);
}

function addressesOf(chain: readonly Entry[]): string {
  return chain.map((entry) => entry.$address).join();
}

/** All that the consistent view reaches is marked and counted, and with nothing queued it is the latest view. */
export function audit(volume: Volume): void {
  const { pm, chains } = volume;
  const { lines, blocks, names, buckets } = takeCensus(volume);
  volume.lines.marked().requireAllocated(lines);
  volume.blocks.marked().requireAllocated(blocks);
  for (const [ino, count] of names) {
    if (inodeAt(pm, ino).links < count) throw new Error(`inode ${ino} has more names than links`);
  }
  if (!volume.isDrained) return;
  for (const bucket of buckets) {
    if (pm.readU64(bucket) === 0 || addressesOf(chains.chain(bucket)) === addressesOf(consistentChain(pm, bucket)))
      continue;
    throw new Error(`the two views of the chain at ${bucket} differ, though nothing is queued`);
  }
}
