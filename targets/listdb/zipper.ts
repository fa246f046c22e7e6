import type { Pm } from 'afterimage';
import { COMPACTION_LOG, CompactionLog, type Entry, L1_HEAD, Tower } from './layout.js';
import type { Level0 } from './level-0.js';
import { findPredecessors, successorOf } from './skip-list.js';

interface Splice {
  readonly entry: Entry;
  /** In L1, by level. */
  readonly predecessors: readonly Tower[];
}

/** Front to back. A merge that a crash cut short has left the table's list running on into L1, where the plan ends. */
function planMerge(pm: Pm, head: Tower): Splice[] {
  const plan: Splice[] = [];
  for (let entry = successorOf(head); entry; entry = successorOf(entry.tower)) {
    const predecessors = findPredecessors(Tower.at(pm, L1_HEAD), entry);
    if (predecessors[0].next.get(0) === entry.$address) break;
    plan.push({ entry, predecessors });
  }
  return plan;
}

/** After either store to the bottom level, both lists still reach all that they did. */
function splice(pm: Pm, { entry, predecessors }: Splice): void {
  const { next } = entry.tower;
  const [bottom] = predecessors;
  next.set(0, bottom.next.get(0));
  pm.persist(next.addressOf(0), 8);
  bottom.next.set(0, entry.$address);
  pm.persist(bottom.next.addressOf(0), 8);
  for (let level = 1; level < entry.height; level++) {
    next.set(level, predecessors[level].next.get(level));
    predecessors[level].next.set(level, entry.$address);
  }
}

/** Merges the oldest L0 table into L1 in place, one entry a step, from back to front. */
export class Zipper {
  private plan: Splice[] = [];

  /** Schedules the merge that a crash or a shutdown left unfinished. */
  constructor(
    private readonly pm: Pm,
    private readonly level0: Level0,
  ) {
    if (this.isMerging && !this.isTableRemoved) this.plan = planMerge(pm, level0.tables[0].head);
  }

  get isMerging(): boolean {
    const log = CompactionLog.at(this.pm, COMPACTION_LOG);
    return log.begun > log.done;
  }

  private get isTableRemoved(): boolean {
    return this.level0.manifest.removed === CompactionLog.at(this.pm, COMPACTION_LOG).begun;
  }

  begin(): void {
    const log = CompactionLog.at(this.pm, COMPACTION_LOG);
    log.begun++;
    this.pm.persist(log, 'begun');
    this.plan = planMerge(this.pm, this.level0.tables[0].head);
  }

  step(): void {
    const last = this.plan.pop();
    if (last) splice(this.pm, last);
    else this.finish();
  }

  private finish(): void {
    if (!this.isTableRemoved) this.level0.removeOldest();
    const log = CompactionLog.at(this.pm, COMPACTION_LOG);
    log.done++;
    this.pm.persist(log, 'done');
  }
}
