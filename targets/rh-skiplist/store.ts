import type { KeyValueStore, Pm } from 'afterimage';
import { CellHeap } from '../shared/cell-heap.js';
import { WordDraft } from '../shared/word-draft.js';
import { WordUndoLog } from '../shared/word-undo-log.js';
import { FIRST_TABLE, SLOT_COUNT, Slot, Table, Value } from './layout.js';
import { draftSlots, find, insert, pairsOf, remove, type Slots, slotsOf } from './robin-hood.js';

export class RhSkiplist implements KeyValueStore {
  private readonly heap: CellHeap;
  private readonly log: WordUndoLog;
  /** In order of keys. It stands for the skip list in DRAM. */
  private readonly tables: Table[] = [];

  constructor(private readonly pm: Pm) {
    this.heap = new CellHeap(FIRST_TABLE, pm.size);
    this.log = new WordUndoLog(pm, 0);
    this.log.rollBack();
    for (let address = FIRST_TABLE; address !== 0; address = Table.at(pm, address).next) {
      const table = Table.at(pm, address);
      this.heap.claim(address, Table.size);
      this.tables.push(table);
      this.dropMoved(table);
      for (const { value } of pairsOf(table)) this.heap.claim(value, this.sizeOf(value));
    }
  }

  private sizeOf(value: number): number {
    return Value.size + Value.at(this.pm, value).length;
  }

  private tableOf(key: number): Table {
    return this.tables.findLast(({ lower }) => lower <= key) as Table;
  }

  get(key: number): Uint8Array | undefined {
    const slot = find(this.tableOf(key), key);
    return slot && Value.at(this.pm, slot.value).data;
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    return this.tables
      .flatMap((table) => pairsOf(table).sort((a, b) => a.key - b.key))
      .filter(({ key }) => first <= key && key <= last)
      .map(({ key, value }) => [key, Value.at(this.pm, value).data]);
  }

  put(key: number, data: Uint8Array): void {
    const { pm } = this;
    const slot = find(this.tableOf(key), key);
    if (!slot && pairsOf(this.tableOf(key)).length === SLOT_COUNT) this.split(this.tableOf(key));
    const value = Value.at(pm, this.heap.take(Value.size + data.length));
    value.length = data.length;
    value.data = data;
    pm.persist(value.$address, Value.size + data.length);
    if (slot) {
      const old = slot.value;
      slot.value = value.$address;
      pm.persist(slot, 'value');
      this.heap.free(old, this.sizeOf(old));
    } else {
      const slots = slotsOf(this.tableOf(key));
      insert(slots, { key, value: value.$address });
      this.store(this.tableOf(key), slots);
    }
  }

  delete(key: number): void {
    const table = this.tableOf(key);
    const value = find(table, key)?.value;
    if (value === undefined) return;
    const slots = slotsOf(table);
    remove(slots, key);
    this.store(table, slots);
    this.heap.free(value, this.sizeOf(value));
  }

  /** One slot changes at its marker, which shares its line. Slots that shift take the undo log. */
  private store(table: Table, slots: Slots): void {
    const { pm } = this;
    const draft = draftSlots(new WordDraft(pm), table, slots);
    const changed = new Set([...draft.changes.keys()].map((address) => address - (address % Slot.size)));
    if (changed.size > 1) this.log.commit(draft);
    else {
      for (const [address, word] of draft.changes) pm.writeU64(address, word);
      for (const address of changed) pm.persist(address, Slot.size);
    }
  }

  private split(table: Table): void {
    const { pm } = this;
    const pairs = pairsOf(table).sort((a, b) => a.key - b.key);
    const upper = Table.at(pm, this.heap.take(Table.size));
    const slots: Slots = Array.from({ length: SLOT_COUNT });
    for (const pair of pairs.slice(SLOT_COUNT / 2)) insert(slots, pair);
    upper.lower = pairs[SLOT_COUNT / 2].key;
    upper.next = table.next;
    for (const [index, pair] of slots.entries()) {
      const slot = upper.slots.get(index);
      slot.key = pair?.key ?? 0;
      slot.value = pair?.value ?? 0;
      slot.valid = pair ? 1 : 0;
    }
    pm.persist(upper);
    table.next = upper.$address;
    pm.persist(table, 'next');
    this.tables.splice(this.tables.indexOf(table) + 1, 0, upper);
    this.dropMoved(table);
  }

  /** Deletes the pairs that the next table has taken over. */
  private dropMoved(table: Table): void {
    if (table.next === 0) return;
    const { lower } = Table.at(this.pm, table.next);
    const slots = slotsOf(table);
    for (const { key } of pairsOf(table)) if (key >= lower) remove(slots, key);
    this.store(table, slots);
  }
}
