import type { Environment, Pm } from 'afterimage';
import { modeOf } from '../shared/modes.js';
import { Allocator } from './allocator.js';
import { writeNewInode } from './inodes.js';
import { geometryOf, HashTable, LINE_BYTES, MAGIC, ROOT_INO, Superblock } from './layout.js';

export function format(pm: Pm, clock: Pick<Environment, 'now'>): void {
  const { lineBitmap, lineCount } = geometryOf(pm);
  const tableLine = ROOT_INO + 1;
  const mode = modeOf('directory', 0o755);
  const times = { mtime: clock.now(), ctime: clock.now() };
  writeNewInode(pm, ROOT_INO, { mode, links: 1, ...times, root: tableLine * LINE_BYTES, size: HashTable.size });
  new Allocator(pm, 'line', lineBitmap, ROOT_INO, lineCount).mark([ROOT_INO, tableLine]);
  pm.fence();
  const superblock = Superblock.at(pm, 0);
  superblock.magic = MAGIC;
  pm.persist(superblock);
}
