import type { Environment, Pm } from 'afterimage';
import type { Inode } from '../nova/inode.js';
import { PAGE_SIZE, WriteEntry } from '../nova/layout.js';
import { updateEntry } from '../nova/log-entries.js';
import { Volume } from '../nova/volume.js';
import { Fact } from './fact.js';
import { factBlocks } from './layout.js';
import { asNovaOptions, type DenovaOptions } from './options.js';
import { releaseReference } from './records.js';

/** A write entry that waits for deduplication. It may die while it waits, and its log page may then be reused. */
export interface Queued {
  readonly ino: number;
  entry: number;
}

/** NOVA's volatile state, with the FACT and the queue. */
export class DedupVolume extends Volume {
  readonly fact: Fact;
  /** Oldest first. */
  queue: Queued[] = [];

  constructor(pm: Pm, environment: Environment<DenovaOptions>) {
    const options = asNovaOptions(environment.options);
    super(pm, { ...environment, options }, factBlocks(pm.size));
    this.fact = new Fact(pm);
  }

  override releaseData(address: number, count: number): void {
    for (let page = address; page < address + count * PAGE_SIZE; page += PAGE_SIZE) {
      if (releaseReference(this.fact, page / PAGE_SIZE)) super.releaseData(page, 1);
    }
  }

  override entriesMoved(inode: Inode, moves: ReadonlyMap<number, number>): void {
    super.entriesMoved(inode, moves);
    for (const item of this.queue) if (item.ino === inode.ino) item.entry = moves.get(item.entry) ?? item.entry;
  }

  /** Returns the write entries that `append` makes. Each gets `flag`, and `transId` in place of a new stamp. */
  appendFlagged(append: () => void, flag: number, transId?: number): number[] {
    const entries: number[] = [];
    this.amendWrite = (entry) => {
      entry.dedupe_flag = flag;
      if (transId !== undefined) entry.trans_id = transId;
      entries.push(entry.$address);
    };
    try {
      append();
    } finally {
      this.amendWrite = undefined;
    }
    return entries;
  }

  flagOf(entry: number): number {
    return WriteEntry.at(this.pm, entry).dedupe_flag;
  }

  setFlag(address: number, flag: number): void {
    const entry = WriteEntry.at(this.pm, address);
    entry.dedupe_flag = flag;
    updateEntry(this, entry, 'dedupe_flag', 'dedupe_flag');
  }
}
