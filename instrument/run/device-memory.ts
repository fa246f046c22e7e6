import { NO_FIELD } from '../../tracer/events.js';
import type { Device } from '../../tracer/pm/device.js';
import type { Span } from './native-writers.js';

/** V8 keeps typed arrays up to this size on its heap, and asking for their `buffer` moves them off it, slowly. */
const MAX_ON_HEAP_BYTES = 64;

function changedPart(before: Uint8Array, after: Uint8Array): Span {
  const start = before.findIndex((byte, index) => byte !== after[index]);
  return start < 0 ? { start: 0, end: 0 } : { start, end: before.findLastIndex((byte, at) => byte !== after[at]) + 1 };
}

/** Tells views of the device from other memory, and records native writes to them. */
export class DeviceMemory {
  /** By site, the latest array that proved not to be the device. A loop writes to the same one again and again. */
  readonly elsewhere: unknown[];
  private current: Device | undefined;

  constructor(siteCount: number) {
    this.elsewhere = Array.from({ length: siteCount });
  }

  get device(): Device | undefined {
    return this.current;
  }

  set device(device: Device | undefined) {
    if (device !== this.current) this.elsewhere.fill(undefined);
    this.current = device;
  }

  holds(value: unknown): value is ArrayBufferView {
    const device = this.current;
    if (device === undefined || !ArrayBuffer.isView(value)) return false;
    if (value === device.bytes || value === device.view) return true;
    const mayBeOnHeap = value.byteOffset === 0 && value.byteLength <= MAX_ON_HEAP_BYTES && !(value instanceof DataView);
    return (!mayBeOnHeap || startsAt(value as Uint8Array, device.bytes)) && value.buffer === device.buffer;
  }

  noteWindow(value: unknown): void {
    const device = this.current;
    if (!device?.reads?.isOpen) return;
    if (value === device.buffer) device.noteRead(0, device.size);
    else if (this.holds(value)) device.noteRead(value.byteOffset, value.byteLength);
  }

  /** Opens a store, which the caller must close with no chance of an exception in between. */
  begin(view: ArrayBufferView, start: number, length: number): Device {
    const device = this.current as Device;
    device.beginStore(view.byteOffset + start, length, NO_FIELD, 0);
    return device;
  }

  /**
   * Records a write that may throw, or call back into the target: it runs first, and is then undone and made again
   * as one store. Without a span, or if it throws, the store is the bytes that changed.
   */
  record<Result>(
    view: ArrayBufferView,
    span: Span | undefined,
    write: () => Result,
    written?: (result: Result) => number,
  ): Result {
    const start = Math.max(0, span?.start ?? 0);
    const end = Math.max(start, Math.min(view.byteLength, span?.end ?? view.byteLength));
    const window = (this.current as Device).bytes.subarray(view.byteOffset + start, view.byteOffset + end);
    const before = window.slice();
    let stored: Span | undefined;
    try {
      const result = write();
      if (span) stored = { start: 0, end: written?.(result) ?? window.length };
      return result;
    } finally {
      stored ??= changedPart(before, window);
      if (stored.end > stored.start) {
        const after = window.slice(stored.start, stored.end);
        window.set(before);
        const device = this.begin(view, start + stored.start, after.length);
        window.set(after, stored.start);
        device.endStore();
      }
    }
  }
}

/** False if `array` surely does not begin at the first of `bytes`, which a flip of that byte shows. */
function startsAt(array: Uint8Array, bytes: Uint8Array): boolean {
  const first = array[0];
  bytes[0] ^= 1;
  const follows = array[0] !== first;
  bytes[0] ^= 1;
  return follows;
}
