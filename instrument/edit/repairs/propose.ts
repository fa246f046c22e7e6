import type { SourceTrees } from '../source-tree.js';
import { proposeFlushes } from './flushes.js';
import type { MissingOrder, Proposal } from './repair.js';
import { proposeSyncs } from './syncs.js';

export function proposeRepairs(trees: SourceTrees, order: MissingOrder): Proposal {
  return order.need ? proposeSyncs(trees, order.store, order.need) : proposeFlushes(trees, order);
}
