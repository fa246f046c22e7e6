// One small tree and one change of each kind to it, for the families that ask what happens around any change.
import { PAGE_BYTES } from '../../operation.js';
import type { Script } from '../script.js';
import { FILE, OTHER, type Steps } from './family.js';

const FILE_BYTES = PAGE_BYTES + 100;

/** Leaves `FILE` open. */
export function smallTree(script: Script): Script {
  return script.mkdir('/A').mkdir('/B').create(OTHER, 10).open(FILE).pwrite(FILE, 0, FILE_BYTES);
}

export const NAME_CHANGES: Steps = {
  create: (script) => script.create('/A/new'),
  mkdir: (script) => script.mkdir('/A/dir'),
  symlink: (script) => script.symlink(FILE, '/A/symlink'),
  link: (script) => script.link(FILE, '/A/link'),
  unlink: (script) => script.unlink(OTHER),
  rmdir: (script) => script.rmdir('/B'),
  rename: (script) => script.rename(FILE, '/renamed'),
  move: (script) => script.rename(FILE, '/A/moved'),
  replace: (script) => script.rename(FILE, OTHER),
  'move-directory': (script) => script.rename('/B', '/A/B'),
};

export const FILE_CHANGES: Steps = {
  append: (script) => script.pwrite(FILE, FILE_BYTES, PAGE_BYTES),
  overwrite: (script) => script.pwrite(FILE, 10, 100),
  'overwrite-all': (script) => script.pwrite(FILE, 0, FILE_BYTES),
  shrink: (script) => script.truncate(FILE, 100),
  empty: (script) => script.truncate(FILE, 0),
  grow: (script) => script.truncate(FILE, 3 * PAGE_BYTES),
  allocate: (script) => script.falloc(FILE, 'allocate', 0, 3 * PAGE_BYTES),
  'allocate-over-data': (script) => script.falloc(FILE, 'keep-size', 0, PAGE_BYTES),
  chmod: (script) => script.chmod(FILE, 0o600),
};

export const ALL_CHANGES: Steps = { ...NAME_CHANGES, ...FILE_CHANGES };
