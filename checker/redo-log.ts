import type { RedoLog } from '../annotations/redo-log.js';
import type { Instance, MechanismResult } from './instance.js';
import { contains } from './ranges.js';
import { RedoTransaction } from './redo-transaction.js';
import type { TraceFacts } from './trace-facts.js';

/** Sorts a trace's stores into records, and the records into transactions. */
class RedoWalk {
  private readonly instances: Instance[] = [];
  /** For each record that does not count yet, the time of its first store. */
  private readonly drafts = new Map<number, number>();
  /** For each record, the last store that made it count or retired it. */
  private readonly settledAt = new Map<number, number>();
  private readonly open = new Map<number, RedoTransaction>();
  /** Committed transactions that wait for `retiredBy`, by the address of their commit record. */
  private readonly awaitingRetirement = new Map<number, RedoTransaction>();
  private readonly bookkeeping: number[] = [];

  constructor(
    private readonly log: RedoLog,
    private readonly facts: TraceFacts,
  ) {}

  run(): MechanismResult {
    const { log, facts } = this;
    const { validBy } = log;
    const tails = new Set(
      'tail' in validBy ? facts.storesTo({ struct: validBy.descriptor, fields: [validBy.tail] }) : [],
    );
    let operationEnd = 0;
    for (const store of [...facts.storesOf(log.record), ...tails].sort((a, b) => a - b)) {
      if (store >= operationEnd) {
        operationEnd = facts.operationOf(store).end;
        this.drafts.clear();
      }
      if (!tails.has(store)) this.onRecordStore(store);
      else {
        this.bookkeeping.push(store);
        for (const address of [...this.drafts.keys()]) this.count(address, store);
      }
    }
    for (const transaction of this.open.values()) transaction.leaveOpen();
    return { instances: this.instances, bookkeeping: this.bookkeeping };
  }

  private onRecordStore(store: number): void {
    const { log, facts } = this;
    const address = facts.baseOf(store);
    const waiting = this.awaitingRetirement.get(address);
    if (
      waiting &&
      log.retiredBy !== undefined &&
      facts.writesField(store, log.retiredBy) &&
      facts.trace.changes(store)
    ) {
      this.bookkeeping.push(store);
      this.settledAt.set(address, store);
      this.awaitingRetirement.delete(address);
      waiting.retire(store);
      return;
    }
    const { validBy } = log;
    const field = 'flag' in validBy ? validBy.flag : 'checksum' in validBy ? validBy.checksum : undefined;
    const validates = field !== undefined && facts.writesField(store, field);
    if (!this.drafts.has(address)) {
      const first = field === undefined ? store : this.firstStoreWithin(address, store);
      // A lone store to the flag or checksum changes an old record, and writes no new one.
      if (validates && first === store && facts.types.fieldsOf(store).length === 1) return;
      this.drafts.set(address, first);
    }
    if (validates && Number(Reflect.get(facts.objectAfter(store), field)) !== 0) this.count(address, store);
  }

  /** A record may start with stores that have another type, such as that of a struct nested in it. */
  private firstStoreWithin(address: number, store: number): number {
    const { facts } = this;
    const record = { address, size: this.log.record.size };
    const since = Math.max(facts.operationOf(store).start, (this.settledAt.get(address) ?? -1) + 1);
    return facts.storesIn([record], since, store).find((other) => contains(record, facts.rangeOf(other))) ?? store;
  }

  private count(address: number, validatedBy: number): void {
    const { log, facts } = this;
    const firstStore = this.drafts.get(address) ?? validatedBy;
    this.drafts.delete(address);
    this.settledAt.set(address, validatedBy);
    const pm = facts.memoryAt(validatedBy + 1);
    const view = log.record.at(pm, address);
    const size = log.record.sizeAt(pm, address);
    const role = log.role?.(view) ?? 'commit';
    const id = log.transaction?.(view) ?? 0;
    const payload = log.payload?.(view) ?? [];
    // The bytes may be a window on memory, which is about to move on.
    const replays = (log.replays?.(view) ?? []).map((replay) => ({ ...replay, bytes: replay.bytes?.slice() }));
    const stores = facts.storesIn([{ address, size }], firstStore, validatedBy + 1);
    this.bookkeeping.push(...stores);

    let transaction = this.open.get(id);
    if (!transaction || (transaction.isCommitted && role !== 'end')) {
      transaction = new RedoTransaction(log, facts);
      this.open.set(id, transaction);
      this.instances.push(transaction.instance);
    }
    transaction.add({ address, stores, validatedBy, role, payload, replays });
    if (role === 'end') this.open.delete(id);
    else if (role === 'commit') this.awaitingRetirement.set(address, transaction);
  }
}

export function checkRedoLog(log: RedoLog, facts: TraceFacts): MechanismResult {
  return new RedoWalk(log, facts).run();
}
