import { isStore } from '../events.js';
import { NO_ADDRESS, type Timeline } from '../model.js';
import { cellCount, copyCells, firstCell, type Trace } from '../trace.js';

/** From here on, a native comparison is worth the cost of calling it. */
const NATIVE_CELLS = 256;

/** Moves memory back and forth along a trace, at the cost of the stores passed and not of the memory's size. */
export class PmTimeline implements Timeline {
  /** Memory holds every store before `time`, which is where it must stand at first. */
  constructor(
    readonly trace: Trace,
    readonly memory: Int32Array,
    public time: number = trace.count,
  ) {}

  seek(time: number): void {
    const { trace } = this;
    for (let event = this.time; event < time; event++) if (isStore(trace.kind[event])) this.put(event, true);
    for (let event = this.time - 1; event >= time; event--) if (isStore(trace.kind[event])) this.put(event, false);
    this.time = time;
  }

  private put(store: number, isNew: boolean): void {
    const { trace } = this;
    const address = trace.address[store];
    const count = cellCount(address, trace.length[store]);
    copyCells(this.memory, firstCell(address), trace.cells, trace.values[store] + (isNew ? count : 0), count);
  }

  /**
   * Goes back to the start, and gives the address of a word that did not hold what the trace last stored there, or
   * NO_ADDRESS. Such a word had a write that was not traced.
   */
  rewindAndVerify(): number {
    const { trace, memory } = this;
    const { cells, kind, address: addresses, length, values: starts } = trace;
    let stray = NO_ADDRESS;
    for (let event = this.time - 1; event >= 0; event--) {
      if (!isStore(kind[event])) continue;
      const address = addresses[event];
      const first = firstCell(address);
      const count = cellCount(address, length[event]);
      const values = starts[event];
      if (count >= NATIVE_CELLS && this.holds(first, values + count, count)) {
        copyCells(memory, first, cells, values, count);
        continue;
      }
      for (let index = 0; index < count; index++) {
        if (memory[first + index] !== cells[values + count + index]) stray = (first + index) * 4;
        memory[first + index] = cells[values + index];
      }
    }
    this.time = 0;
    return stray;
  }

  private holds(first: number, values: number, count: number): boolean {
    const inMemory = new Uint8Array(this.memory.buffer, 4 * first, 4 * count);
    return Buffer.compare(inMemory, new Uint8Array(this.trace.cells.buffer, 4 * values, 4 * count)) === 0;
  }
}
