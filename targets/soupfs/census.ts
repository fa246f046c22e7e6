import { kindOfMode } from '../shared/modes.js';
import { BLOCK_BYTES, walkFile } from '../shared/radix-tree.js';
import type { SlotPool } from '../shared/slot-pool.js';
import { bucketAt, bucketOf, consistentChain, nameOf } from './chains.js';
import { treeOf } from './inodes.js';
import { BUCKET_COUNT, inodeAt, LINE_BYTES, linesOfEntry, ROOT_INO } from './layout.js';
import type { Volume } from './volume.js';

/** What the consistent view reaches. */
export interface Census {
  readonly lines: SlotPool;
  readonly blocks: SlotPool;
  /** For each inode, how many entries name it. */
  readonly names: ReadonlyMap<number, number>;
  readonly buckets: readonly number[];
}

/** Throws if anything has two owners, or an entry is in the wrong chain. */
export function takeCensus(volume: Volume): Census {
  const { pm } = volume;
  const census = {
    lines: volume.lines.blank(),
    blocks: volume.blocks.blank(),
    names: new Map([[ROOT_INO, 1]]),
    buckets: [] as number[],
  };
  const { lines, blocks, names, buckets } = census;
  // A map's iterator also yields the keys that are added meanwhile.
  for (const ino of names.keys()) {
    lines.claim(ino);
    const inode = inodeAt(pm, ino);
    if (kindOfMode(inode.mode) !== 'directory') {
      walkFile(pm, treeOf(inode), (block) => blocks.claim(block / BLOCK_BYTES));
      continue;
    }
    lines.claim(inode.root / LINE_BYTES);
    for (let index = 0; index < BUCKET_COUNT; index++) {
      const bucket = bucketAt(inode.root, index);
      buckets.push(bucket);
      for (const entry of consistentChain(pm, bucket)) {
        for (const line of linesOfEntry(entry)) lines.claim(line);
        if (bucketOf(inode.root, nameOf(entry)) !== bucket)
          throw new Error(`the entry at ${entry.$address} is in the wrong chain`);
        names.set(entry.ino, (names.get(entry.ino) ?? 0) + 1);
      }
    }
  }
  return census;
}
