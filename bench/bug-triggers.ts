import { sep } from 'node:path';
import { BPFS_BUGS } from '../targets/bpfs/fixtures/bugs.js';
import { CHAIN_ZERO, DUPLICATE_BUGS, RECORD_BUGS } from '../targets/denova/fixtures/bugs.js';
import { DURABLEFS_BUGS } from '../targets/durablefs/fixtures/bugs.js';
import type { BugCase } from '../targets/fixtures/bug-tests.js';
import { HYPERKV_BUGS } from '../targets/hyperkv/fixtures/bugs.js';
import { LISTDB_BUGS } from '../targets/listdb/fixtures/bugs.js';
import { NOVA_BUGS } from '../targets/nova/fixtures/bugs.js';
import { NV_SKIPLIST_BUGS } from '../targets/nv-skiplist/fixtures/bugs.js';
import { PMFS_BUGS } from '../targets/pmfs/fixtures/bugs.js';
import { SOUPFS_BUGS } from '../targets/soupfs/fixtures/bugs.js';
import { WINEFS_BUGS } from '../targets/winefs/fixtures/bugs.js';

const ALL_BUGS: Readonly<Record<string, readonly BugCase[]>> = {
  bpfs: BPFS_BUGS,
  denova: [...RECORD_BUGS, ...DUPLICATE_BUGS],
  durablefs: DURABLEFS_BUGS,
  hyperkv: HYPERKV_BUGS,
  listdb: LISTDB_BUGS,
  nova: NOVA_BUGS,
  'nv-skiplist': NV_SKIPLIST_BUGS,
  pmfs: PMFS_BUGS,
  soupfs: SOUPFS_BUGS,
  winefs: WINEFS_BUGS,
};

function isQuick({ workloads }: BugCase): boolean {
  return workloads !== CHAIN_ZERO && !workloads.some((name) => /^(ace|extended|random)\b|^bounded:seq2/.test(name));
}

/** For each target, the bugs that a short workload shows. */
export const BUGS_BY_TARGET: Readonly<Record<string, readonly BugCase[]>> = Object.fromEntries(
  Object.entries(ALL_BUGS).map(([target, bugs]) => [target, bugs.filter(isQuick)]),
);

/** The tables are built into dist/, and their workload files are not. */
export function triggersOf(bugs: readonly BugCase[]): string[] {
  const names = bugs.flatMap(({ workloads }) => workloads);
  return [...new Set(names.map((name) => name.replace(`${sep}dist${sep}targets${sep}`, `${sep}targets${sep}`)))];
}
