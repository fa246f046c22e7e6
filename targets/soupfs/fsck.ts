import type { Allocator } from './allocator.js';
import { takeCensus } from './census.js';
import { inodeAt } from './layout.js';
import type { Volume } from './volume.js';

const LOW_SHARE_FREE = 1 / 4;

function isLow({ pool }: Allocator): boolean {
  return pool.freeCount < (pool.end - pool.first) * LOW_SHARE_FREE;
}

/** Crashes only leak, so a mount looks for what they left only when space is short. */
export function collectLeaksIfShort(volume: Volume): void {
  const { pm, lines, blocks } = volume;
  if (!isLow(lines) && !isLow(blocks)) return;
  const census = takeCensus(volume);
  const overcounted = [...census.names].filter(([ino, count]) => inodeAt(pm, ino).links > count);
  const [leakedLines, leakedBlocks] = [lines.pool.used(census.lines), blocks.pool.used(census.blocks)];
  for (const [ino, count] of overcounted) {
    const inode = inodeAt(pm, ino);
    inode.links = count;
    pm.flush(inode);
  }
  lines.free(leakedLines);
  blocks.free(leakedBlocks);
  if (overcounted.length + leakedLines.length + leakedBlocks.length > 0) pm.fence();
}
