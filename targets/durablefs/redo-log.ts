import type { Pm } from 'afterimage';
import { type Geometry, RecordType } from './layout.js';
import { Ring } from './ring.js';
import { applyUpdate, newestOnly, type Update } from './updates.js';

const TRANSACTION_NUMBERS = 2 ** 16;
/** A commit and an end record. */
const CLOSING_SLOTS = 2;

/** An open transaction's records. */
export interface Chain {
  readonly number: number;
  lastSlot: number;
  updates: Update[];
}

function marker(type: number): Update {
  return { type, subject: 0, value: 0 };
}

export class RedoLog {
  readonly ring: Ring;
  private readonly open = new Map<number, Chain>();
  private lastNumber = 0;

  constructor(
    private readonly pm: Pm,
    geometry: Geometry,
  ) {
    this.ring = new Ring(pm, geometry);
  }

  /** Redoes what was committed and did not end, and drops the rest. It is safe to repeat. */
  recover(): void {
    const commitSlots = new Map<number, number>();
    for (const slot of this.ring.liveSlots()) {
      const { type, transaction } = this.ring.read(slot);
      if (type === RecordType.Commit) commitSlots.set(transaction, slot);
      else if (type === RecordType.End) commitSlots.delete(transaction);
    }
    for (const slot of commitSlots.values()) this.redo(slot);
    this.ring.clear();
  }

  /** Logs updates in a transaction, or without one in a new one. */
  add(known: Chain | undefined, updates: readonly Update[]): Chain {
    const chain = known ?? this.newChain();
    const records = known ? updates : [marker(RecordType.Begin), ...updates];
    for (const update of updates) chain.updates.push(update);
    if (this.ring.freeSlots < records.length + CLOSING_SLOTS) this.restart();
    else for (const record of records) this.append(chain, record);
    return chain;
  }

  commit(chain: Chain): void {
    if (this.ring.freeSlots < CLOSING_SLOTS) this.restart();
    this.append(chain, marker(RecordType.Commit));
    this.redo(chain.lastSlot);
    this.append(chain, marker(RecordType.End));
    this.open.delete(chain.number);
  }

  private newChain(): Chain {
    do this.lastNumber = (this.lastNumber + 1) % TRANSACTION_NUMBERS;
    while (this.open.has(this.lastNumber));
    const chain = { number: this.lastNumber, lastSlot: 0, updates: [] };
    this.open.set(chain.number, chain);
    return chain;
  }

  private append(chain: Chain, update: Update): void {
    chain.lastSlot = this.ring.append(chain.number, chain.lastSlot, update);
  }

  /** Makes room. Recovery would drop the open transactions anyway, so the log is cleared and they are logged anew. */
  private restart(): void {
    this.ring.clear();
    for (const chain of this.open.values()) {
      chain.updates = newestOnly(chain.updates);
      for (const record of [marker(RecordType.Begin), ...chain.updates]) this.append(chain, record);
    }
  }

  /** Reads a transaction back from its commit record, and applies it to the metadata on the device. */
  private redo(commitSlot: number): void {
    const { transaction, previous } = this.ring.read(commitSlot);
    const updates: Update[] = [];
    for (
      let record = this.ring.read(previous);
      record.type !== RecordType.Begin;
      record = this.ring.read(record.previous)
    ) {
      if (record.transaction !== transaction) throw new Error(`transaction ${transaction} links to another's record`);
      updates.push(record);
    }
    // The links lead from the newest record to the oldest, and of two values for one place the newer must stay.
    updates.reverse();
    for (const update of updates) applyUpdate(this.pm, update);
    this.pm.fence();
  }
}
