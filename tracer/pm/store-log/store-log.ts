import { isStore } from '../../events.js';
import type { StackedEvents } from '../../log.js';
import { cellCount, copyCells, firstCell } from '../../trace.js';

/** What pmemcheck logged of one pool. Its trace has offsets in the pool for addresses, and no old values until `playLog`. */
export interface StoreLog extends StackedEvents {
  /** For each store that stands for a run, a number for each of its words that rises with when it was written. */
  readonly wordOrders: ReadonlyMap<number, Int32Array>;
  /** The pool's path, as the program gave it. */
  readonly poolFile: string;
  readonly poolBytes: number;
}

/** Does a log's stores to the pool's initial contents, and so fills in the words around each, old and new. */
export function playLog({ trace }: StoreLog, memory: Int32Array, isLeftOut?: (store: number) => boolean): void {
  const bytes = new Uint8Array(memory.buffer);
  for (let event = 0; event < trace.count; event++) {
    if (!isStore(trace.kind[event])) continue;
    const address = trace.address[event];
    const count = cellCount(address, trace.length[event]);
    const shift = 4 * trace.newCellShift(event);
    copyCells(trace.cells, trace.values[event], memory, firstCell(address), count);
    const end = isLeftOut?.(event) ? address : trace.end(event);
    for (let at = address; at < end; at++) bytes[at] = trace.cellBytes[shift + at];
    copyCells(trace.cells, trace.values[event] + count, memory, firstCell(address), count);
  }
}
