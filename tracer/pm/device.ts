import { InputError } from '../../annotations/input-error.js';
import type { Addressed, Pm, ViewHost } from '../../annotations/pm.js';
import { fieldOf } from '../../annotations/struct.js';
import type { AnyView } from '../../annotations/view.js';
import { EventKind, NO_FIELD } from '../events.js';
import type { ReadLog } from '../read-log.js';

export const MAX_DEVICE_BYTES: number = 2 ** 30;

const TWO_TO_32 = 2 ** 32;

/** Persistent memory that records nothing: what a target runs on when it is not being checked. */
export class Device implements ViewHost {
  readonly size: number;
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** Only a traced device has one. */
  readonly reads: ReadLog | undefined = undefined;

  constructor(buffer: ArrayBuffer) {
    this.size = buffer.byteLength;
    this.buffer = buffer;
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
  }

  noteView(_structId: number, _address: number): void {}

  noteRead(address: number, length: number): void {
    if (this.reads?.isOpen) this.reads.read(address, length);
  }

  beginStore(address: number, length: number, _field: number, _base: number): void {
    this.requireInside(address, length);
  }

  endStore(): void {}

  protected beginNonTemporalStore(address: number, length: number): void {
    this.requireInside(address, length);
  }

  /** A flush, a clflush or a fence. */
  order(_kind: EventKind, _address: number, _length: number): void {}

  protected requireInside(address: number, length: number): void {
    if (address >>> 0 !== address || length >>> 0 !== length || address + length > this.size) {
      throw new RangeError(`${length} bytes at ${address} are outside the device, which has ${this.size}`);
    }
  }

  readU8(address: number): number {
    this.noteRead(address, 1);
    return this.view.getUint8(address);
  }

  readU16(address: number): number {
    this.noteRead(address, 2);
    return this.view.getUint16(address, true);
  }

  readU32(address: number): number {
    this.noteRead(address, 4);
    return this.view.getUint32(address, true);
  }

  readU64(address: number): number {
    this.noteRead(address, 8);
    return this.view.getUint32(address + 4, true) * TWO_TO_32 + this.view.getUint32(address, true);
  }

  writeU8(address: number, value: number): void {
    this.beginStore(address, 1, NO_FIELD, 0);
    this.view.setUint8(address, value);
    this.endStore();
  }

  writeU16(address: number, value: number): void {
    this.beginStore(address, 2, NO_FIELD, 0);
    this.view.setUint16(address, value, true);
    this.endStore();
  }

  writeU32(address: number, value: number): void {
    this.beginStore(address, 4, NO_FIELD, 0);
    this.view.setUint32(address, value, true);
    this.endStore();
  }

  writeU64(address: number, value: number): void {
    this.beginStore(address, 8, NO_FIELD, 0);
    this.view.setUint32(address, value, true);
    this.view.setUint32(address + 4, Math.floor(value / TWO_TO_32), true);
    this.endStore();
  }

  write(address: number, source: Uint8Array): void {
    this.beginStore(address, source.length, NO_FIELD, 0);
    this.bytes.set(source, address);
    this.endStore();
  }

  copy(address: number, from: number, length: number): void {
    this.requireInside(from, length);
    this.noteRead(from, length);
    this.beginStore(address, length, NO_FIELD, 0);
    this.bytes.copyWithin(address, from, from + length);
    this.endStore();
  }

  fill(address: number, length: number, byte: number): void {
    this.beginStore(address, length, NO_FIELD, 0);
    this.bytes.fill(byte, address, address + length);
    this.endStore();
  }

  writeNonTemporal(address: number, source: Uint8Array): void {
    this.beginNonTemporalStore(address, source.length);
    this.bytes.set(source, address);
    this.endStore();
  }

  fillNonTemporal(address: number, length: number, byte: number): void {
    this.beginNonTemporalStore(address, length);
    this.bytes.fill(byte, address, address + length);
    this.endStore();
  }

  atomic(addressed: Addressed, values: object): void {
    const view = addressed as AnyView;
    let start = Number.POSITIVE_INFINITY;
    let end = 0;
    for (const name in values) {
      const field = fieldOf(view.$struct, name);
      start = Math.min(start, view.$address + field.offset);
      end = Math.max(end, view.$address + field.offset + field.size);
    }
    if (start >> 4 !== (end - 1) >> 4) {
      const names = Object.keys(values).join(', ');
      throw new RangeError(`${view.$struct.name} at ${view.$address}: ${names} do not lie within an aligned 16 bytes`);
    }
    this.storeFieldsAtOnce(view, values, start, end - start);
  }

  protected storeFieldsAtOnce(view: AnyView, values: object, _address: number, _length: number): void {
    Object.assign(view, values);
  }

  compareAndSwap(address: number, expected: number, value: number): boolean {
    if (this.lock(address) !== expected) return false;
    this.writeU64(address, value);
    return true;
  }

  exchange(address: number, value: number): number {
    const old = this.lock(address);
    this.writeU64(address, value);
    return old;
  }

  fetchAdd(address: number, amount: number): number {
    const old = this.lock(address);
    this.writeU64(address, old + amount);
    return old;
  }

  private lock(address: number): number {
    if (address % 8 !== 0) throw new RangeError(`a locked update needs an aligned address, not ${address}`);
    const old = this.readU64(address);
    this.order(EventKind.Lock, 0, 0);
    return old;
  }

  flush(where: Addressed | number, extent?: string | number): void {
    this.flushAs(EventKind.Flush, where, extent);
  }

  clflush(where: Addressed | number, extent?: string | number): void {
    this.flushAs(EventKind.Clflush, where, extent);
  }

  fence(): void {
    this.order(EventKind.Fence, 0, 0);
  }

  persist(where: Addressed | number, extent?: string | number): void {
    this.flushAs(EventKind.Flush, where, extent);
    this.order(EventKind.Fence, 0, 0);
  }

  private flushAs(kind: EventKind, where: Addressed | number, extent: string | number | undefined): void {
    let address: number;
    let length: number;
    if (typeof where === 'number') {
      address = where;
      length = extent as number;
    } else if (extent === undefined) {
      address = where.$address;
      length = (where as AnyView).$struct.sizeAt(this, address);
    } else {
      const { $struct } = where as AnyView;
      const field = fieldOf($struct, extent as string);
      address = where.$address + field.offset;
      length = field.shape.kind === 'trailing' ? $struct.sizeAt(this, where.$address) - field.offset : field.size;
    }
    this.requireInside(address, length);
    if (length > 0) this.order(kind, address, length);
  }
}

export function allocateDeviceMemory(size: number): ArrayBuffer {
  if (!Number.isInteger(size) || size <= 0 || size % 64 !== 0) {
    throw new InputError(`a device's size must be a positive multiple of 64 bytes, not ${size}`);
  }
  if (size > MAX_DEVICE_BYTES) throw new InputError(`a device of ${size} bytes is over the limit of 1 GiB`);
  return new ArrayBuffer(size);
}

/** A device that is not traced, for running a target on its own: `size` zero bytes, or a copy of an image. */
export function createDevice(sizeOrImage: number | Uint8Array): Pm {
  const device = new Device(allocateDeviceMemory(typeof sizeOrImage === 'number' ? sizeOrImage : sizeOrImage.length));
  if (typeof sizeOrImage !== 'number') device.bytes.set(sizeOrImage);
  return device;
}
