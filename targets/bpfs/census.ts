import type { Pm } from 'afterimage';
import { DirectoryFile } from '../shared/directory-file.js';
import { kindOfMode } from '../shared/modes.js';
import { BLOCK_BYTES, type TreeFile, walkFile } from '../shared/radix-tree.js';
import { SlotPool } from '../shared/slot-pool.js';
import { Inode, inodeAt, ROOT_INO, Superblock } from './layout.js';

/** All that BPFS keeps in DRAM alone. */
export interface Census {
  readonly blocks: SlotPool;
  readonly inodes: SlotPool;
  /** For each inode in use, how many records name it. */
  readonly links: Map<number, number>;
}

/** Walks the tree from the root. `orphans` are inodes that only a descriptor keeps alive. */
export function takeCensus(pm: Pm, orphans: readonly number[] = []): Census {
  const blocks = new SlotPool('block', 1, Math.floor(pm.size / BLOCK_BYTES));
  const inodes = new SlotPool('inode', ROOT_INO, Math.floor(pm.size / Inode.size));
  const links = new Map([[ROOT_INO, 1]]);
  for (const ino of orphans) links.set(ino, 0);
  const claimBlocks = (file: TreeFile): void => walkFile(pm, file, (block) => blocks.claim(block / BLOCK_BYTES));
  claimBlocks(Superblock.at(pm, 0));
  // A map's iterator also yields the keys that are added meanwhile.
  for (const ino of links.keys()) {
    const inode = inodeAt(pm, ino);
    inodes.claim(ino);
    claimBlocks(inode);
    if (kindOfMode(inode.mode) !== 'directory') continue;
    new DirectoryFile(pm, pm, inode).search((record) => {
      if (record.ino !== 0) links.set(record.ino, (links.get(record.ino) ?? 0) + 1);
      return false;
    });
  }
  return { blocks, inodes, links };
}
