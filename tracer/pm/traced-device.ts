import type { AnyView } from '../../annotations/view.js';
import type { CallPaths } from '../call-paths.js';
import { EventKind, NO_FIELD } from '../events.js';
import type { Gate } from '../medium.js';
import { ReadLog } from '../read-log.js';
import { cellCount, copyCells, firstCell, Trace } from '../trace.js';
import { Device } from './device.js';

export const MAX_EVENTS_PER_CALL = 4_000_000;
export const MAX_STORED_BYTES_PER_CALL: number = 128 * 2 ** 20;
const MAX_VIEWS = 3 * 4_000_000;

/** A device that records its stores, flushes and fences in `trace`. */
export class TracedDevice extends Device {
  trace: Trace = new Trace();
  /** Views are many and only the checker needs them, so they are recorded on request. */
  recordsViews = false;
  /** Set when a limit was passed, in case the target catches the error. */
  overflow: string | undefined;
  gate: Gate | undefined = undefined;
  readonly cells: Int32Array;
  override readonly reads: ReadLog;
  private eventLimit = MAX_EVENTS_PER_CALL;
  private cellLimit = MAX_STORED_BYTES_PER_CALL / 2;
  /** The cells of the store that is under way, if any, and where in the trace their new values go. */
  private openFirst = 0;
  private openCount = 0;
  private openValues = 0;
  /** Within `atomic`, whose field assignments are parts of one store. */
  private fusing = false;

  constructor(
    buffer: ArrayBuffer,
    readonly paths: CallPaths,
  ) {
    super(buffer);
    this.cells = new Int32Array(buffer);
    this.reads = new ReadLog(this.cells);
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

  /** Opens a store of either kind. */
  record(kind: EventKind, address: number, length: number, field: number, base: number): void {
    this.requireInside(address, length);
    if (length === 0) return;
    this.gate?.pass();
    const { trace } = this;
    const count = cellCount(address, length);
    if (trace.count >= this.eventLimit || trace.cellsUsed + 2 * count > this.cellLimit) this.refuse();
    if (this.reads.isOpen) this.reads.write(address, length);
    const values = trace.reserveCells(2 * count);
    copyCells(trace.cells, values, this.cells, firstCell(address), count);
    const store = trace.append(kind, this.paths.current, address, length);
    trace.values[store] = values;
    trace.field[store] = field;
    trace.base[store] = base;
    this.openFirst = firstCell(address);
    this.openCount = count;
    this.openValues = values + count;
  }

  override endStore(): void {
    if (this.openCount === 0 || this.fusing) return;
    copyCells(this.trace.cells, this.openValues, this.cells, this.openFirst, this.openCount);
    this.openCount = 0;
  }

  protected override storeFieldsAtOnce(view: AnyView, values: object, address: number, length: number): void {
    // What lies between the fields stays as it is.
    this.noteRead(address, length);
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
    this.gate?.pass();
    if (this.trace.count >= this.eventLimit) this.refuse();
    this.trace.append(kind, this.paths.current, address, length);
  }

  override compareAndSwap(address: number, expected: number, value: number): boolean {
    return this.atOnce(address, () => super.compareAndSwap(address, expected, value));
  }

  override exchange(address: number, value: number): number {
    return this.atOnce(address, () => super.exchange(address, value));
  }

  override fetchAdd(address: number, amount: number): number {
    return this.atOnce(address, () => super.fetchAdd(address, amount));
  }

  /** No other thread comes between a locked update's read and its store. */
  private atOnce<Result>(address: number, update: () => Result): Result {
    const { gate } = this;
    if (!gate) return update();
    gate.pass();
    const old = this.readU64(address);
    const isUnchanged = (): boolean => this.readU64(address) === old;
    let result: Result;
    this.gate = undefined;
    try {
      result = update();
    } finally {
      this.gate = gate;
    }
    gate.afterLockedUpdate(isUnchanged() ? isUnchanged : undefined);
    return result;
  }

  private refuse(): never {
    this.overflow =
      this.trace.count >= this.eventLimit
        ? `issued more than ${MAX_EVENTS_PER_CALL} stores, flushes and fences, the limit for one call`
        : `stored more than ${MAX_STORED_BYTES_PER_CALL / 2 ** 20} MiB, the limit for one call`;
    throw new RangeError(this.overflow);
  }
}
