import type { AnyView } from '../../annotations/view.js';
import type { CallPaths } from '../call-paths.js';
import { EventKind, NO_FIELD } from '../events.js';
import { cellCount, copyCells, firstCell, Trace } from '../trace.js';
import { Device } from './device.js';

export const MAX_EVENTS_PER_CALL = 4_000_000;
export const MAX_STORED_BYTES_PER_CALL: number = 128 * 2 ** 20;
const MAX_VIEWS = 3 * 4_000_000;
const NO_STORE = -1;

/** A device that records its stores, flushes and fences in `trace`. */
export class TracedDevice extends Device {
  trace: Trace = new Trace();
  /** Views are many and only the checker needs them, so they are recorded on request. */
  recordsViews = false;
  /** Set when a limit was passed, in case the target catches the error. */
  overflow: string | undefined;
  readonly cells: Int32Array;
  private eventLimit = MAX_EVENTS_PER_CALL;
  private cellLimit = MAX_STORED_BYTES_PER_CALL / 2;
  private openStore = NO_STORE;
  /** Within `atomic`, whose field assignments are parts of one store. */
  private fusing = false;

  constructor(
    buffer: ArrayBuffer,
    readonly paths: CallPaths,
  ) {
    super(buffer);
    this.cells = new Int32Array(buffer);
  }

  /** Starts counting towards the limits afresh. */
  startCall(): void {
    this.overflow = undefined;
    this.eventLimit = this.trace.count + MAX_EVENTS_PER_CALL;
    this.cellLimit = this.trace.cellsUsed + MAX_STORED_BYTES_PER_CALL / 2;
  }

  override noteView(structId: number, address: number): void {
    if (this.recordsViews && this.trace.views.length < MAX_VIEWS) {
      this.trace.views.push(this.trace.count, structId, address);
    }
  }

  override beginStore(address: number, length: number, field: number, base: number): void {
    if (!this.fusing) this.record(EventKind.Store, address, length, field, base);
  }

  protected override beginNonTemporalStore(address: number, length: number): void {
    this.record(EventKind.NonTemporalStore, address, length, NO_FIELD, 0);
  }

  private record(kind: EventKind, address: number, length: number, field: number, base: number): void {
    this.requireInside(address, length);
    if (length === 0) return;
    const { trace } = this;
    const count = cellCount(address, length);
    if (trace.count >= this.eventLimit || trace.cellsUsed + 2 * count > this.cellLimit) this.refuse();
    const values = trace.reserveCells(2 * count);
    copyCells(trace.cells, values, this.cells, firstCell(address), count);
    const store = trace.append(kind, this.paths.current, address, length);
    trace.values[store] = values;
    trace.field[store] = field;
    trace.base[store] = base;
    this.openStore = store;
  }

  override endStore(): void {
    const store = this.openStore;
    if (store === NO_STORE || this.fusing) return;
    const { trace } = this;
    const address = trace.address[store];
    const count = cellCount(address, trace.length[store]);
    copyCells(trace.cells, trace.values[store] + count, this.cells, firstCell(address), count);
    this.openStore = NO_STORE;
  }

  protected override storeFieldsAtOnce(view: AnyView, values: object, address: number, length: number): void {
    const field = view.$struct.fields.get(Object.keys(values)[0]);
    this.record(EventKind.Store, address, length, field?.id ?? NO_FIELD, view.$address);
    this.fusing = true;
    try {
      Object.assign(view, values);
    } finally {
      this.fusing = false;
      this.endStore();
    }
  }

  override order(kind: EventKind, address: number, length: number): void {
    if (this.trace.count >= this.eventLimit) this.refuse();
    this.trace.append(kind, this.paths.current, address, length);
  }

  private refuse(): never {
    this.overflow =
      this.trace.count >= this.eventLimit
        ? `issued more than ${MAX_EVENTS_PER_CALL} stores, flushes and fences, the limit for one call`
        : `stored more than ${MAX_STORED_BYTES_PER_CALL / 2 ** 20} MiB, the limit for one call`;
    throw new RangeError(this.overflow);
  }
}
