import type { Range } from '../annotations/pm.js';
import type { UndoJournal } from '../annotations/undo-journal.js';
import { NO_FIELD } from '../tracer/events.js';
import { Instance } from './instance.js';
import { endOf, hex, isCovered, overlaps } from './ranges.js';
import type { TraceFacts } from './trace-facts.js';

interface LoggedRange extends Range {
  /** The stores that must be durable for the entry to count. */
  readonly entryStores: readonly number[];
  /** Where the old bytes are. */
  readonly backup: Range | undefined;
}

const BLOCK_SHIFT = 8;

/** The phases and invariants of one undo transaction, fed with its stores in order. */
export class UndoTransaction {
  readonly instance: Instance;
  private readonly tailStores: number[] = [];
  private readonly entryStores: number[] = [];
  private readonly inPlaceStores: number[] = [];
  /** By block of the bytes logged and of their backup, so that a long transaction stays linear. */
  private readonly logged = new Map<number, LoggedRange[]>();
  /** For each logged range, the first in-place write that changes it. */
  private readonly firstChanges = new Map<LoggedRange, number>();
  private tailStoresChecked = 0;

  constructor(
    private readonly journal: UndoJournal,
    private readonly facts: TraceFacts,
  ) {
    this.instance = new Instance(journal, facts);
  }

  addTailStore(store: number): void {
    this.tailStores.push(store);
    this.instance.add(
      [store],
      this.journal.preallocates ? '1 reserve' : '2 tail',
      'hidden',
      this.journal.preallocates ? 'reserve' : undefined,
    );
  }

  addEntryStores(stores: readonly number[]): void {
    for (const store of stores) this.entryStores.push(store);
  }

  /** Takes note of the entry at `address`, which counts from the store `validatedBy` on. */
  log(address: number, stores: readonly number[], validatedBy: number): void {
    const { entry } = this.journal;
    if (!entry) return;
    const pm = this.facts.memoryAt(validatedBy + 1);
    const view = entry.struct.at(pm, address);
    const range = entry.covers(view);
    if (range.size === 0) return;
    const blame = stores.at(-1) ?? validatedBy;
    const backup = entry.oldBytesAt && { address: entry.oldBytesAt(view), size: range.size };
    const places = backup ? [range, backup] : [range];
    if (!places.every((place) => place.address >= 0 && place.size > 0 && endOf(place) <= pm.size)) {
      const detail = `It names ${range.size} bytes at ${hex(range.address)}.`;
      this.instance.violate({ rule: 'location', title: 'a journal entry points outside the device', detail, blame });
      return;
    }
    const bytesOf = (place: Range): Uint8Array => pm.bytes.subarray(place.address, endOf(place));
    if (backup && Buffer.compare(bytesOf(range), bytesOf(backup)) !== 0) {
      const title = 'the old bytes of a journal entry differ from the memory that it logs';
      this.instance.violate({
        rule: 'data',
        title,
        detail: `It logs ${range.size} bytes at ${hex(range.address)}.`,
        blame,
      });
    }
    const logged = { address: range.address, size: range.size, entryStores: stores, backup };
    for (const block of new Set(places.flatMap(blocksOf))) {
      const known = this.logged.get(block);
      if (known) known.push(logged);
      else this.logged.set(block, [logged]);
    }
  }

  /** Looks at a store outside the journal, and takes it as an in-place write if entries cover it. */
  offer(store: number): void {
    const { facts, instance } = this;
    const range = facts.rangeOf(store);
    const near = blocksOf(range).flatMap((block) => this.logged.get(block) ?? []);
    if (near.length === 0) return;
    if (near.some(({ backup }) => backup && overlaps(backup, range)) && facts.trace.changes(store)) {
      const title = 'the old bytes of a journal entry are overwritten before its transaction ends';
      instance.violate({ rule: 'data', title, blame: store });
      instance.add([store], '3 in place', 'checked');
    }
    const covering = near.filter((logged) => overlaps(logged, range));
    if (covering.length === 0) return;
    if (!isCovered(range, covering)) {
      // A wide copy may fill unlogged bytes on purpose, but half a field is never meant.
      if (facts.trace.field[store] !== NO_FIELD && facts.trace.changes(store)) {
        instance.violate({ rule: 'data', title: 'an in-place write is only partly logged', blame: store });
        instance.add([store], '3 in place', 'checked');
      }
      return;
    }
    this.inPlaceStores.push(store);
    instance.add([store], '3 in place', 'hidden');
    if (!facts.trace.changes(store)) return;
    // Bytes that are logged twice rely on their first entry.
    const first = covering.find((logged) => isCovered(range, [logged]));
    if (!this.firstChanges.has(covering[0])) this.firstChanges.set(covering[0], store);
    for (const logged of first ? [first] : covering) {
      instance.requireOrder(
        logged.entryStores,
        store,
        'an in-place write can persist before its journal entry',
        'earlier',
      );
    }
    const unchecked = this.tailStores.slice(this.tailStoresChecked);
    instance.requireOrder(unchecked, store, "an in-place write can persist before the journal's tail", 'earlier');
    if (unchecked.every((tail) => facts.model.persistTimeOf(tail) <= store)) {
      this.tailStoresChecked = this.tailStores.length;
    }
  }

  release(store: number): void {
    const { instance, facts } = this;
    const subject = 'the end of a transaction can persist before its';
    instance.requireOrder(this.inPlaceStores, store, `${subject} in-place writes`, 'later');
    if (!this.journal.entry) {
      instance.requireOrder(this.entryStores, store, `${subject} entries`, 'later');
      instance.requireOrder(this.tailStores, store, `${subject} tail`, 'later');
    }
    for (const entryStore of this.entryStores) {
      if (entryStore === store) continue;
      const part = facts.model.ordered(entryStore, store) ? 'hidden' : 'checked';
      instance.add([entryStore], this.journal.preallocates ? '2 log' : '1 log', part, 'entry');
    }
    instance.add([store], '4 release', 'last');
    this.planHalfLogged(store);
    instance.planHalfway(this.inPlaceStores);
    instance.planBetween([...this.firstChanges.values()]);
    instance.planBefore(store);
    instance.planAfter(store);
    instance.finished = true;
  }

  /** Recovery must pass over an entry that is half written, and over whatever its slot held before. */
  private planHalfLogged(release: number): void {
    const store = this.entryStores.find((one) => one !== release && this.facts.trace.changes(one));
    if (store !== undefined) this.instance.plans.push({ time: store + 1, anchor: store, isHalfway: true });
  }

  /** For a transaction that the trace leaves open. */
  abandon(): void {
    this.instance.add(this.entryStores, this.journal.preallocates ? '2 log' : '1 log', 'checked', 'entry');
  }
}

function blocksOf(range: Range): number[] {
  const blocks: number[] = [];
  for (let block = range.address >>> BLOCK_SHIFT; block << BLOCK_SHIFT < endOf(range); block++) blocks.push(block);
  return blocks;
}
