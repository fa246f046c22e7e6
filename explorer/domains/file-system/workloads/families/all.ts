import { pendingWork, remounts, snapshots, syncs } from './boundaries.js';
import { duplicates, fallocates, openFlags, sequences, sparse, truncates, writes } from './data.js';
import type { Family } from './family.js';
import { fullDevice } from './full-device.js';
import { bigDirectories, journalWrap, logs, manyFiles } from './growth.js';
import { attributes, errors, links, names, orphans, renames, symlinks } from './names.js';

/** Small trees first: an operation is explored where it first occurs, and there its crash states are cheapest. */
export const FAMILIES: readonly Family[] = [
  writes,
  openFlags,
  truncates,
  fallocates,
  sequences,
  sparse,
  duplicates,
  names,
  symlinks,
  links,
  renames,
  orphans,
  attributes,
  errors,
  remounts,
  syncs,
  pendingWork,
  snapshots,
  journalWrap,
  logs,
  bigDirectories,
  manyFiles,
  fullDevice,
];
