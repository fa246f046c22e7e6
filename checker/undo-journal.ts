import type { Range } from '../annotations/pm.js';
import type { UndoJournal, UndoJournalEntry } from '../annotations/undo-journal.js';
import type { AnyView } from '../annotations/view.js';
import type { Instance, MechanismResult } from './instance.js';
import { ringRanges, ringStateAt } from './journal-ring.js';
import { contains, hex, isCovered, overlaps } from './ranges.js';
import type { TraceFacts } from './trace-facts.js';
import { UndoTransaction } from './undo-transaction.js';

/** The journal of one descriptor. */
interface Ring {
  readonly descriptor: number;
  readonly open: Map<number, UndoTransaction>;
  /** Tail stores whose transaction has not written an entry yet. */
  reservations: number[];
  /** The space that the tail has passed since the last release, for a journal without an entry type. */
  reserved: Range[];
  lastTailStore: number;
}

/** Sorts a trace's stores into the transactions of a journal's rings. */
class JournalWalk {
  readonly instances: Instance[] = [];
  readonly bookkeeping: number[] = [];
  private readonly rings = new Map<number, Ring>();
  private latestRing: Ring | undefined;
  /** The stores to each entry that does not count yet, by its address. */
  private readonly drafts = new Map<number, number[]>();
  private readonly counted = new Map<number, { transaction: UndoTransaction; validatedBy: number }>();

  constructor(
    private readonly journal: UndoJournal,
    private readonly facts: TraceFacts,
  ) {}

  run(): MechanismResult {
    const { journal, facts } = this;
    const descriptorStores = new Set(facts.storesOf(journal.descriptor));
    const entryStores = new Set(journal.entry ? facts.storesOf(journal.entry.struct) : []);
    if (descriptorStores.size === 0 && entryStores.size === 0) return this;
    let operationEnd = 0;
    for (const store of facts.stores) {
      if (store >= operationEnd) {
        operationEnd = facts.operationOf(store).end;
        this.drafts.clear();
      }
      if (journal.entry && entryStores.has(store)) this.onEntryStore(journal.entry, store);
      else if (!descriptorStores.has(store) || !this.onPointerStore(store)) this.onOtherStore(store);
    }
    for (const ring of this.rings.values()) for (const transaction of ring.open.values()) transaction.abandon();
    return this;
  }

  private ringAt(descriptor: number): Ring {
    let ring = this.rings.get(descriptor);
    if (!ring) {
      ring = { descriptor, open: new Map(), reservations: [], reserved: [], lastTailStore: 0 };
      this.rings.set(descriptor, ring);
    }
    return ring;
  }

  private transactionOf(ring: Ring, id: number): UndoTransaction {
    let transaction = ring.open.get(id);
    if (!transaction) {
      transaction = new UndoTransaction(this.journal, this.facts);
      ring.open.set(id, transaction);
      this.instances.push(transaction.instance);
    }
    for (const store of ring.reservations.splice(0)) transaction.addTailStore(store);
    return transaction;
  }

  private onPointerStore(store: number): boolean {
    const { journal, facts } = this;
    const movesHead = facts.writesField(store, journal.head);
    if (!movesHead && !facts.writesField(store, journal.tail)) return false;
    this.bookkeeping.push(store);
    const ring = this.ringAt(facts.baseOf(store));
    const before = ringStateAt(journal, facts, ring.descriptor, store);
    const after = ringStateAt(journal, facts, ring.descriptor, store + 1);
    const emptied = after.head === after.tail;
    if (before.head === after.head && before.tail === after.tail) return true;
    if (emptied || (movesHead && before.head !== after.head)) this.onHeadMove(ring, store, emptied);
    else this.onTailMove(ring, store, ringRanges(before.tail, after.tail, after.buffer));
    return true;
  }

  private onHeadMove(ring: Ring, store: number, emptied: boolean): void {
    // Where entries end transactions, the head only cleans up after them.
    if (this.journal.entry?.ends && !emptied) return;
    for (const transaction of ring.open.values()) transaction.release(store);
    ring.open.clear();
    ring.reservations = [];
    ring.reserved = [];
  }

  private onTailMove(ring: Ring, store: number, passed: Range[]): void {
    const { journal, facts } = this;
    const since = ring.lastTailStore;
    ring.lastTailStore = store;
    ring.reservations.push(store);
    this.latestRing = ring;
    if (!journal.entry) {
      ring.reserved.push(...passed);
      const transaction = this.transactionOf(ring, 0);
      if (journal.preallocates) return;
      const stores = facts.storesLeadingTo(store, passed, since);
      this.bookkeeping.push(...stores);
      transaction.addEntryStores(stores);
      transaction.instance.requireOrder(stores, store, "the journal's tail can persist before its entries", 'later');
    } else if (!journal.preallocates) {
      for (const [address, stores] of [...this.drafts]) {
        const { instance } = this.count(journal.entry, ring, address, stores, store);
        instance.requireOrder(stores, store, "the journal's tail can persist before its entries", 'later');
      }
      // A tail that ran ahead of its entries has opened a transaction all the same.
      if (ring.reservations.length > 0) this.transactionOf(ring, 0);
    }
  }

  private onEntryStore(entry: UndoJournalEntry<AnyView>, store: number): void {
    const { facts, journal } = this;
    this.bookkeeping.push(store);
    const address = facts.baseOf(store);
    if (this.isLate(address, store)) return;
    const stores = this.drafts.get(address) ?? [];
    const validates = entry.valid !== undefined && facts.writesField(store, entry.valid);
    // A lone store to the valid field retires an old entry.
    if (validates && stores.length === 0 && facts.types.fieldsOf(store).length === 1) return;
    stores.push(store);
    this.drafts.set(address, stores);
    if (!journal.preallocates || !validates) return;
    const ring = this.ringHolding(address, store);
    if (!ring) return;
    const { instance } = this.count(entry, ring, address, stores, store);
    instance.requireOrder(stores, store, 'a journal entry can count before its body has persisted', 'later');
  }

  /** Catches a store to an entry that recovery would already act on. */
  private isLate(address: number, store: number): boolean {
    const { journal, facts, latestRing } = this;
    let counted = this.counted.get(address);
    if (counted?.transaction.instance.finished) counted = undefined;
    const open = latestRing?.open.get(0);
    if (!counted && !journal.preallocates && latestRing && open && this.isInRing(latestRing, address, store)) {
      counted = { transaction: open, validatedBy: latestRing.lastTailStore };
    }
    if (!counted) return false;
    counted.transaction.addEntryStores([store]);
    if (facts.trace.changes(store)) {
      const title = 'a journal entry is written after the store that makes it count';
      const later = counted.validatedBy;
      counted.transaction.instance.violate({ rule: 'ordering', title, blame: later, earlier: store, later });
    }
    return true;
  }

  private isInRing(ring: Ring, address: number, time: number): boolean {
    const { head, tail, buffer } = ringStateAt(this.journal, this.facts, ring.descriptor, time);
    const slot = { address, size: this.journal.entry?.struct.size ?? 1 };
    if (!buffer) return head > tail || isCovered(slot, ringRanges(head, tail, buffer));
    return contains(buffer, slot) && isCovered(slot, ringRanges(head, tail, buffer));
  }

  private ringHolding(address: number, time: number): Ring | undefined {
    if (this.rings.size > 1)
      for (const ring of this.rings.values()) if (this.isInRing(ring, address, time)) return ring;
    if (this.latestRing) return this.latestRing;
    const [descriptor] = this.facts.types.placesOf(this.journal.descriptor);
    return descriptor === undefined ? undefined : this.ringAt(descriptor);
  }

  /** Makes a draft an entry of its transaction. */
  private count(
    entry: UndoJournalEntry<AnyView>,
    ring: Ring,
    address: number,
    stores: number[],
    validatedBy: number,
  ): UndoTransaction {
    this.drafts.delete(address);
    const inRing = this.isInRing(ring, address, validatedBy + 1);
    const view = entry.struct.at(this.facts.memoryAt(validatedBy + 1), address);
    const id = entry.transaction?.(view) ?? 0;
    const ends = entry.ends?.(view) ?? false;
    const transaction = this.transactionOf(ring, id);
    transaction.addEntryStores(stores);
    if (!inRing) {
      const title = "a journal entry lies outside the space between the journal's head and tail";
      const detail = `It is at ${hex(address)}.`;
      transaction.instance.violate({ rule: 'location', title, detail, blame: stores[stores.length - 1] });
    }
    this.counted.set(address, { transaction, validatedBy });
    transaction.log(address, stores, validatedBy);
    if (ends) {
      transaction.release(validatedBy);
      ring.open.delete(id);
    }
    return transaction;
  }

  private onOtherStore(store: number): void {
    const { journal, facts, latestRing } = this;
    const range = facts.rangeOf(store);
    // With nothing but the reservation to validate them, entries count as soon as their writer moves on.
    if (journal.entry && journal.preallocates && journal.entry.valid === undefined && latestRing) {
      for (const [address, stores] of [...this.drafts])
        this.count(journal.entry, latestRing, address, stores, store - 1);
    }
    for (const ring of this.rings.values()) {
      if (ring.reserved.some((reserved) => overlaps(reserved, range))) this.onUntypedEntryStore(ring, store);
      else for (const transaction of ring.open.values()) transaction.offer(store);
    }
  }

  private onUntypedEntryStore(ring: Ring, store: number): void {
    this.bookkeeping.push(store);
    const transaction = this.transactionOf(ring, 0);
    transaction.addEntryStores([store]);
    if (this.journal.preallocates || !this.facts.trace.changes(store)) return;
    const title = 'a journal entry is written after the store that makes it count';
    const later = ring.lastTailStore;
    transaction.instance.violate({ rule: 'ordering', title, blame: later, earlier: store, later });
  }
}

export function checkUndoJournal(journal: UndoJournal, facts: TraceFacts): MechanismResult {
  return new JournalWalk(journal, facts).run();
}
