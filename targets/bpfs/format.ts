import type { Environment, Pm } from 'afterimage';
import { modeOf } from '../shared/modes.js';
import { BLOCK_BYTES } from '../shared/radix-tree.js';
import { inodeAt, MAGIC, ROOT_INO, Superblock } from './layout.js';
import type { Options } from './volume.js';

/** Block 1 is the whole inode file, and holds an empty root directory. */
export function format(pm: Pm, environment: Environment<Options>): void {
  const superblock = Superblock.at(pm, 0);
  superblock.root = BLOCK_BYTES;
  superblock.size = BLOCK_BYTES;
  const root = inodeAt(pm, ROOT_INO);
  root.mode = modeOf('directory', 0o755);
  root.mtime = environment.now();
  root.ctime = environment.now();
  pm.persist(root, 'mode');
  superblock.magic = MAGIC;
  pm.persist(superblock);
}
