import type { KeyValueStore, Pm, View } from 'afterimage';
import { CellHeap } from '../shared/cell-heap.js';
import { FIRST_TABLE, keyIn, SLOT_COUNT, SLOTS_BYTES, slotOf, Table, UndoLog, Value, valueIn } from './layout.js';
import { indexOf, insert, remove, slotsOf } from './robin-hood.js';

function encode(slots: readonly number[]): Uint8Array {
  return new Uint8Array(BigUint64Array.from(slots, BigInt).buffer);
}

/** In order of keys. */
function pairsOf(table: Table): number[] {
  return slotsOf(table)
    .filter(Boolean)
    .sort((a, b) => a - b);
}

export class RhSkiplist implements KeyValueStore {
  private readonly heap: CellHeap;
  private readonly log: View<typeof UndoLog>;
  /** In order of keys. It stands for the skip list in DRAM. */
  private readonly tables: Table[] = [];

  constructor(private readonly pm: Pm) {
    this.heap = new CellHeap(FIRST_TABLE, pm.size);
    this.log = UndoLog.at(pm, 0);
    if (this.log.slots !== 0) this.finishWith(this.log.old);
    for (let address = FIRST_TABLE; address !== 0; address = Table.at(pm, address).next) {
      const table = Table.at(pm, address);
      this.heap.claim(address, Table.size);
      this.tables.push(table);
      this.dropMoved(table);
      for (const slot of pairsOf(table)) this.heap.claim(valueIn(slot), Value.size + this.dataOf(slot).length);
    }
  }

  private dataOf(slot: number): Uint8Array {
    return Value.at(this.pm, valueIn(slot)).data;
  }

  private freeValue(slot: number): void {
    this.heap.free(valueIn(slot), Value.size + this.dataOf(slot).length);
  }

  private tableOf(key: number): Table {
    return this.tables.findLast(({ lower }) => lower <= key) as Table;
  }

  get(key: number): Uint8Array | undefined {
    const table = this.tableOf(key);
    const index = indexOf(table, key);
    return index < 0 ? undefined : this.dataOf(table.slots.get(index));
  }

  scan(first: number, last: number): [number, Uint8Array][] {
    return this.tables
      .flatMap(pairsOf)
      .filter((slot) => first <= keyIn(slot) && keyIn(slot) <= last)
      .map((slot) => [keyIn(slot), this.dataOf(slot)]);
  }

  put(key: number, data: Uint8Array): void {
    const { pm } = this;
    const index = indexOf(this.tableOf(key), key);
    if (index < 0 && !slotsOf(this.tableOf(key)).includes(0)) this.split(this.tableOf(key));
    const value = Value.at(pm, this.heap.take(Value.size + data.length));
    value.length = data.length;
    value.data = data;
    pm.persist(value.$address, Value.size + data.length);
    const slots = slotsOf(this.tableOf(key));
    if (index < 0) insert(slots, slotOf(key, value.$address));
    else {
      this.freeValue(slots[index]);
      slots[index] = slotOf(key, value.$address);
    }
    this.store(this.tableOf(key), slots);
  }

  delete(key: number): void {
    const table = this.tableOf(key);
    const index = indexOf(table, key);
    if (index < 0) return;
    const slots = slotsOf(table);
    this.freeValue(slots[index]);
    remove(slots, slots[index]);
    this.store(table, slots);
  }

  /** One slot changes in one store. Slots that shift take the undo log. */
  private store(table: Table, slots: readonly number[]): void {
    const { pm, log } = this;
    const changed = [...slots.keys()].filter((index) => slots[index] !== table.slots.get(index));
    if (changed.length === 1) {
      table.slots.set(changed[0], slots[changed[0]]);
      pm.persist(table.slots.addressOf(changed[0]), 8);
      return;
    }
    const address = table.slots.addressOf(0);
    log.old = pm.bytes.subarray(address, address + SLOTS_BYTES);
    pm.persist(log, 'old');
    log.slots = address;
    pm.persist(log, 'slots');
    this.finishWith(encode(slots));
  }

  /** Fills the logged slots, and retires the log. */
  private finishWith(bytes: Uint8Array): void {
    const { pm, log } = this;
    pm.write(log.slots, bytes);
    pm.persist(log.slots, SLOTS_BYTES);
    log.slots = 0;
    pm.persist(log, 'slots');
  }

  private split(table: Table): void {
    const { pm } = this;
    const moved = pairsOf(table).slice(SLOT_COUNT / 2);
    const upper = Table.at(pm, this.heap.take(Table.size));
    const slots = new Array<number>(SLOT_COUNT).fill(0);
    for (const slot of moved) insert(slots, slot);
    upper.lower = keyIn(moved[0]);
    upper.next = table.next;
    pm.write(upper.slots.addressOf(0), encode(slots));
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
    const moved = slots.filter((slot) => keyIn(slot) >= lower);
    for (const slot of moved) remove(slots, slot);
    if (moved.length > 0) this.store(table, slots);
  }
}
