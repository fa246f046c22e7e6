import { grown } from './columns.js';
import { EventKind, isStore, NO_FIELD } from './events.js';

const INITIAL_EVENTS = 1024;
/** The `base` of a store that changes no memory, but something on another medium. */
const ELSEWHERE = -1;

/** The events of one operation: from `start` up to `end`, which is just past its return. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The first 32-bit cell of the aligned words that a range touches. */
export function firstCell(address: number): number {
  return (address >>> 3) << 1;
}

/** How many 32-bit cells those words have. */
export function cellCount(address: number, length: number): number {
  return (((address + length + 7) >>> 3) << 1) - firstCell(address);
}

/** Events in program order, a typed array for each column. An event's index is its time. */
export class Trace {
  count = 0;
  /** How many events at its start come from an earlier trace. Memory held their stores before this one began. */
  inherited = 0;
  kind: Uint8Array = new Uint8Array(INITIAL_EVENTS);
  /** A number of `CallPaths`. */
  path: Int32Array = new Int32Array(INITIAL_EVENTS);
  address: Int32Array = new Int32Array(INITIAL_EVENTS);
  length: Int32Array = new Int32Array(INITIAL_EVENTS);
  /** For a store through a typed view, the `Field.id`, with the struct's address in `base`. Otherwise NO_FIELD. */
  field: Int32Array = new Int32Array(INITIAL_EVENTS);
  base: Int32Array = new Int32Array(INITIAL_EVENTS);
  /** Where a store's values start in `cells`: the old aligned words that it touches, then the new ones. */
  values: Int32Array = new Int32Array(INITIAL_EVENTS);

  cellsUsed = 0;
  cells: Int32Array = new Int32Array(16 * INITIAL_EVENTS);
  cellBytes: Uint8Array = new Uint8Array(this.cells.buffer);

  /** Triples of time, struct id and address, one for each typed view made while they were being recorded. */
  views: number[] = [];

  /** The times at which the other of two threads took over. Thread 0 has the events before the first. */
  switches: number[] = [];

  switchTo(thread: number): void {
    if (this.switches.length % 2 === thread) return;
    if (this.switches.at(-1) === this.count) this.switches.pop();
    else this.switches.push(this.count);
  }

  threadOf(event: number): number {
    return (this.switches.findLastIndex((time) => time <= event) + 1) % 2;
  }

  clear(): void {
    if (this.switches.length > 0) this.switches = [];
    this.count = 0;
    this.inherited = 0;
    this.cellsUsed = 0;
    if (this.views.length > 0) this.views = [];
  }

  /** Starts with the events of `earlier` from `start` up to `end`. */
  inherit(earlier: Trace, start: number, end: number): void {
    for (let from = start; from < end; from++) {
      const kind = earlier.kind[from] as EventKind;
      const event = this.append(kind, earlier.path[from], earlier.address[from], earlier.length[from]);
      if (!isStore(kind)) continue;
      const count = 2 * cellCount(earlier.address[from], earlier.length[from]);
      this.field[event] = earlier.field[from];
      this.base[event] = earlier.base[from];
      this.values[event] = this.reserveCells(count);
      copyCells(this.cells, this.values[event], earlier.cells, earlier.values[from], count);
    }
    this.inherited = this.count;
  }

  /** Adds an event without values. */
  append(kind: EventKind, path: number, address: number, length: number): number {
    const event = this.count;
    if (event === this.kind.length) this.growEvents();
    this.kind[event] = kind;
    this.path[event] = path;
    this.address[event] = address;
    this.length[event] = length;
    this.field[event] = NO_FIELD;
    this.count = event + 1;
    return event;
  }

  appendStoreElsewhere(path: number): void {
    const event = this.append(EventKind.Store, path, 0, 0);
    this.base[event] = ELSEWHERE;
    this.values[event] = this.cellsUsed;
  }

  /** Makes room for `count` more cells and says where they start. */
  reserveCells(count: number): number {
    const start = this.cellsUsed;
    if (start + count > this.cells.length) {
      this.cells = grown(this.cells, Math.max(this.cells.length * 2, start + count));
      this.cellBytes = new Uint8Array(this.cells.buffer);
    }
    this.cellsUsed = start + count;
    return start;
  }

  private growEvents(): void {
    const capacity = this.kind.length * 2;
    this.kind = grown(this.kind, capacity);
    this.path = grown(this.path, capacity);
    this.address = grown(this.address, capacity);
    this.length = grown(this.length, capacity);
    this.field = grown(this.field, capacity);
    this.base = grown(this.base, capacity);
    this.values = grown(this.values, capacity);
  }

  hasStores({ start, end }: Span): boolean {
    for (let event = start; event < end; event++) if (isStore(this.kind[event])) return true;
    return false;
  }

  /** On files: equal for changes of one kind that one call of the program makes. Their addresses tell the kinds apart. */
  callKeyOf(event: number): number {
    return this.path[event] + this.address[event] * 2 ** 32;
  }

  end(event: number): number {
    return this.address[event] + this.length[event];
  }

  /** Add a device cell's index to get that of its old value in `cells`. */
  oldCellShift(store: number): number {
    return this.values[store] - firstCell(this.address[store]);
  }

  newCellShift(store: number): number {
    return this.oldCellShift(store) + cellCount(this.address[store], this.length[store]);
  }

  /** A window on the trace, valid until it next grows. */
  oldBytes(store: number): Uint8Array {
    const start = this.oldCellShift(store) * 4 + this.address[store];
    return this.cellBytes.subarray(start, start + this.length[store]);
  }

  newBytes(store: number): Uint8Array {
    const start = this.newCellShift(store) * 4 + this.address[store];
    return this.cellBytes.subarray(start, start + this.length[store]);
  }

  /** Whether a store wrote anything other than what was there. */
  changes(store: number): boolean {
    const { cells } = this;
    const start = this.values[store];
    const count = cellCount(this.address[store], this.length[store]);
    for (let cell = start; cell < start + count; cell++) if (cells[cell] !== cells[cell + count]) return true;
    return count === 0 && this.base[store] === ELSEWHERE;
  }
}

/** Below this, a loop beats making the window that `set` needs. */
const BULK_CELLS = 48;

export function copyCells(target: Int32Array, to: number, source: Int32Array, from: number, count: number): void {
  // Nearly every store is of one word.
  if (count === 2) {
    target[to] = source[from];
    target[to + 1] = source[from + 1];
  } else if (count >= BULK_CELLS) target.set(new Int32Array(source.buffer, from * 4, count), to);
  else for (let index = 0; index < count; index++) target[to + index] = source[from + index];
}
