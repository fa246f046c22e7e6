import type { Range } from '../annotations/pm.js';
import type { RedoLog, Replay } from '../annotations/redo-log.js';
import { Instance } from './instance.js';
import { endOf, hex, isCovered, overlaps } from './ranges.js';
import type { TraceFacts } from './trace-facts.js';

/** A record, as read just after the store that made it count. */
export interface RedoRecord {
  readonly address: number;
  /** Its own stores, with its flag or checksum. */
  readonly stores: readonly number[];
  readonly validatedBy: number;
  readonly role: 'update' | 'commit' | 'end';
  readonly payload: readonly Range[];
  readonly replays: readonly Replay[];
}

/** The phases and invariants of one redo transaction. */
export class RedoTransaction {
  readonly instance: Instance;
  private readonly records: RedoRecord[] = [];
  private commit: RedoRecord | undefined;

  constructor(
    private readonly log: RedoLog,
    private readonly facts: TraceFacts,
  ) {
    this.instance = new Instance(log, facts);
  }

  get isCommitted(): boolean {
    return this.commit !== undefined;
  }

  private get byChecksum(): boolean {
    return 'checksum' in this.log.validBy;
  }

  add(record: RedoRecord): void {
    const { instance } = this;
    const { stores, validatedBy } = record;
    const body = stores.filter((store) => store !== validatedBy);
    if (this.byChecksum) this.planTears(record);
    else this.checkMark(body, validatedBy);
    if (record.role === 'end') {
      instance.add(body, '4 retire', 'hidden');
      this.retire(validatedBy);
      return;
    }
    this.records.push(record);
    // What lags behind its checksum decides alone whether the record counts, so nothing hides it.
    const { model } = this.facts;
    const isOnTime = (store: number): boolean => model.persistTimeOf(store) <= model.persistTimeOf(validatedBy);
    for (const store of body) instance.add([store], '1 record', isOnTime(store) ? 'hidden' : 'checked', 'entry');
    if (record.role === 'update') instance.add([validatedBy], '1 record', 'hidden', 'entry');
    else this.commitBy(record);
  }

  /** A flag or a tail vouches for the whole record, so it has to come last, whole, and as news. */
  private checkMark(body: readonly number[], mark: number): void {
    const { instance, facts } = this;
    instance.requireOrder(body, mark, 'a log record can count before its body has persisted', 'later');
    if (!('flag' in this.log.validBy)) return;
    if (!facts.model.isAtomic(mark)) {
      const title = "a log record's flag is set by a store that can tear, so it can land without the rest";
      instance.violate({ rule: 'atomicity', title, blame: mark });
    } else if (!facts.trace.changes(mark) && body.some((store) => facts.trace.changes(store))) {
      instance.violate({ rule: 'data', title: 'a log record is written while its flag is set already', blame: mark });
    }
  }

  /**
   * A checksum is trusted only as far as these plans show that it catches a torn record. A store that is lost takes
   * the later ones on its line with it, so the last on each line is the sharpest test.
   */
  private planTears({ stores, validatedBy }: RedoRecord): void {
    const { model, trace } = this.facts;
    const { plans } = this.instance;
    const crash = { time: validatedBy + 1, anchor: validatedBy };
    const lastOnLine = new Map<number, number>();
    for (const store of stores) {
      if (!trace.changes(store) || model.ordered(store, validatedBy)) continue;
      if (!model.isAtomic(store)) plans.push({ ...crash, torn: store }, { ...crash, torn: store, tornAt: 'start' });
      else if (store !== validatedBy) lastOnLine.set(trace.address[store] >>> 6, store);
    }
    for (const lost of lastOnLine.values()) plans.push({ ...crash, lost });
  }

  private commitBy(commit: RedoRecord): void {
    const { instance } = this;
    const store = commit.validatedBy;
    this.commit = commit;
    const earlier = this.records.slice(0, -1).flatMap((record) => [...record.stores, record.validatedBy]);
    instance.requireOrder(earlier, store, "a commit can persist before its transaction's records", 'later');
    const payload = this.addPayload(store);
    instance.requireOrder(payload, store, 'a commit can persist before the data that its records refer to', 'later');
    instance.add([store], '2 commit', 'last');
    // Replay must pass over what is not committed, and all of a transaction replayed too soon would look right.
    instance.planHalfway([...earlier, ...commit.stores].filter((other) => other < store));
    instance.planBetween(this.records.map((record) => record.stores[0] ?? record.validatedBy));
    instance.planBefore(store);
    instance.planAfter(store);
    // A log that is replayed only by recovery has nothing more to do.
    instance.finished = this.records.every((record) => record.replays.length === 0);
  }

  /** A block may have had another use until the operation that gave it to this transaction. */
  private addPayload(until: number): number[] {
    const { facts } = this;
    const ranges = this.records.flatMap((record) => record.payload);
    const stores = new Set<number>();
    for (const { payload, validatedBy } of this.records) {
      const { start } = facts.operationOf(validatedBy);
      for (const store of facts.storesIn(payload, 0, until))
        if (facts.model.persistTimeOf(store) >= start) stores.add(store);
    }
    const sorted = [...stores].sort((a, b) => a - b);
    for (const store of sorted) {
      this.instance.add([store], '1 record', isCovered(facts.rangeOf(store), ranges) ? 'hidden' : 'checked', 'entry');
    }
    return sorted;
  }

  /** One that spans operations may be uncommitted when the trace ends. Recovery drops it, so it is sound so far. */
  leaveOpen(): void {
    if (this.commit) return;
    this.addPayload(this.facts.trace.count);
    this.instance.finished = true;
  }

  retire(store: number): void {
    const { instance, facts, commit } = this;
    if (!commit) {
      instance.add([store], '4 retire', 'checked');
      return;
    }
    const replays = this.records.flatMap((record) => record.replays);
    const applied = facts.storesIn(replays, commit.validatedBy + 1, store);
    const changes = applied.filter((other) => facts.trace.changes(other));
    for (const other of applied) {
      instance.add([other], '3 apply', isCovered(facts.rangeOf(other), replays) ? 'hidden' : 'checked');
    }
    for (const change of changes) {
      const title = 'a transaction can be applied before its commit has persisted';
      instance.requireOrder([...commit.stores, commit.validatedBy], change, title, 'earlier');
    }
    instance.requireOrder(changes, store, 'a transaction can be retired before its changes have persisted', 'later');
    this.checkBytes(replays, applied, store);
    instance.add([store], '4 retire', 'last');
    instance.planBefore(store);
    instance.planAfter(store);
    // Replay has to cope with a change that is half made, from either end.
    instance.planHalfway(changes);
    const starts = replays.flatMap((replay) => changes.find((one) => overlaps(facts.rangeOf(one), replay)) ?? []);
    instance.planBetween([...new Set(starts)].sort((a, b) => a - b));
    instance.finished = true;
  }

  private checkBytes(replays: readonly Replay[], applied: readonly number[], retirement: number): void {
    const { bytes } = this.facts.memoryAt(retirement);
    for (const [index, replay] of replays.entries()) {
      if (!replay.bytes || Buffer.compare(replay.bytes, bytes.subarray(replay.address, endOf(replay))) === 0) continue;
      if (replays.slice(index + 1).some((newer) => overlaps(newer, replay))) continue;
      const blame = applied.findLast((store) => overlaps(this.facts.rangeOf(store), replay)) ?? retirement;
      const title = 'a retired transaction leaves other bytes than its newest record holds';
      this.instance.violate({ rule: 'data', title, detail: `They are at ${hex(replay.address)}.`, blame });
    }
  }
}
