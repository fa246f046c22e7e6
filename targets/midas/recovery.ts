import type { Pm } from 'afterimage';
import type { CellHeap } from '../shared/cell-heap.js';
import { WordDraft } from '../shared/word-draft.js';
import { FIRST_BUCKETS, FOREVER, History, heapStartOf, isId, LOG_ADDRESS, Root, sizeOf, Version } from './layout.js';
import type { Table } from './table.js';
import { formatUndoLog, type WordUndoLog } from './undo-log.js';

export function format(pm: Pm): void {
  formatUndoLog(pm, LOG_ADDRESS, heapStartOf(pm) - LOG_ADDRESS);
  pm.fence();
  const root = Root.at(pm, 0);
  root.bucketCount = FIRST_BUCKETS;
  root.buckets = heapStartOf(pm);
  pm.persist(root);
}

/** Cuts each history down to its newest version, takes the marks of unfinished transactions off, and gives the latest time. */
export function recover(pm: Pm, table: Table, heap: CellHeap, log: WordUndoLog): number {
  if (table.root.buckets === 0) throw new Error('the pool is not formatted');
  log.rollBack();
  heap.claim(table.root.buckets, 8 * table.root.bucketCount);
  const draft = new WordDraft(pm);
  let latest = 0;
  for (const history of table.all()) {
    const version = Version.at(pm, history.newest);
    if (isId(version.begin)) throw new Error(`the newest version of key ${history.key} was never committed`);
    latest = Math.max(latest, version.begin);
    if (version.end !== FOREVER && !isId(version.end)) {
      table.unlink(draft, history);
      continue;
    }
    draft.set(version.$address + Version.offsetOf('end'), FOREVER);
    draft.set(version.$address + Version.offsetOf('older'), 0);
    heap.claim(history.$address, History.size);
    heap.claim(version.$address, sizeOf(version));
    table.count++;
  }
  log.commit(draft);
  return latest;
}
