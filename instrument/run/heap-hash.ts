import { isDeepStrictEqual, types } from 'node:util';
import type { ViewHost } from '../../annotations/pm.js';
import { isStruct } from '../../annotations/struct.js';
import { Hash53 } from '../../tracer/hash.js';
import { hidesState } from './snapshot.js';

type Memory = Pick<ViewHost, 'bytes' | 'noteRead'>;

/** Past this many values, a walk costs more than it is likely to save. */
const MAX_VALUES = 20_000;
const [UNDEFINED, NULL, FALSE, TRUE, NUMBER, TEXT, BIGINT, SEEN, SAME, OBJECT, ON_DEVICE] = Array(11).keys();

const identities = new WeakMap<object, number>();
let identityCount = 0;
const opaquePrototypes = new WeakMap<object, boolean>();
const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

function isOpaque(value: object, prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype || prototype === Array.prototype) return false;
  if (!opaquePrototypes.has(prototype))
    opaquePrototypes.set(prototype, value instanceof RegExp || value instanceof Date || hidesState(value));
  return opaquePrototypes.get(prototype) as boolean;
}

/** Whether it has no hole and no property but its elements. A hole could hide a property from the count. */
function isPlainList(list: readonly unknown[]): boolean {
  return list.length > MAX_VALUES || (!list.includes(undefined) && Object.values(list).length === list.length);
}

class HeapWalk {
  private readonly hash = new Hash53().reset();
  /** In the order met, which is also the order in which they are read. */
  private readonly objects = new Map<object, number>();
  private readonly pooled: { readonly buffer: ArrayBufferLike; readonly start: number; readonly end: number }[] = [];
  private valuesLeft = MAX_VALUES;

  constructor(private readonly device: Memory | undefined) {}

  hashOf(root: unknown): number | undefined {
    this.addValue(root);
    for (const object of this.objects.keys()) if (this.valuesLeft < 0 || !this.addObject(object)) return undefined;
    return this.valuesLeft < 0 ? undefined : this.hash.value;
  }

  /** A closure is new at each mount, so one that is met for the first time can make no two hashes equal. */
  private addIdentity(value: object): void {
    if (!identities.has(value)) {
      identities.set(value, ++identityCount);
      this.valuesLeft = -1;
    }
    this.hash.add(SAME);
    this.hash.add(identities.get(value) as number);
  }

  private addText(tag: number, text: string): void {
    this.hash.add(tag);
    this.hash.add(text.length);
    this.hash.addText(text);
  }

  private addValue(value: unknown): void {
    const { hash, objects } = this;
    this.valuesLeft--;
    if (typeof value === 'number') {
      double[0] = value;
      hash.add(NUMBER);
      hash.add(halves[0]);
      hash.add(halves[1]);
    } else if (typeof value === 'string') this.addText(TEXT, value);
    else if (typeof value === 'bigint') this.addText(BIGINT, `${value}`);
    else if (typeof value === 'boolean') hash.add(value ? TRUE : FALSE);
    else if (value === undefined || value === null) hash.add(value === null ? NULL : UNDEFINED);
    else if (typeof value === 'symbol') this.valuesLeft = -1;
    else if (typeof value === 'function' || value === this.device || isStruct(value)) this.addIdentity(value);
    else {
      if (!objects.has(value)) objects.set(value, objects.size);
      hash.add(SEEN);
      hash.add(objects.get(value) as number);
    }
  }

  /** False if it may hold state that cannot be seen. */
  private addObject(object: object): boolean {
    const { hash } = this;
    if (types.isProxy(object)) return false;
    const prototype = Object.getPrototypeOf(object);
    if (isOpaque(object, prototype)) return false;
    hash.add(OBJECT);
    if (prototype) this.addIdentity(prototype);
    if (ArrayBuffer.isView(object)) this.addView(object);
    if (types.isTypedArray(object)) return this.isBare(object);
    if (Array.isArray(object) && isPlainList(object)) {
      this.addList(object, object.length);
      return true;
    }
    if (object instanceof ArrayBuffer) this.addBuffer(object);
    if (object instanceof Map) this.addList(object.keys(), object.size);
    if (object instanceof Map || object instanceof Set) this.addList(object.values(), object.size);
    return this.addProperties(object);
  }

  /** Whether it has only its elements. Listing its properties would list each of those. */
  private isBare(view: ArrayBufferView): boolean {
    return view === this.device?.bytes || isDeepStrictEqual(view, (view as Uint8Array).subarray());
  }

  private addList(items: Iterable<unknown>, length: number): void {
    this.hash.add(length);
    if (length > this.valuesLeft) this.valuesLeft = -1;
    else for (const item of items) this.addValue(item);
  }

  private addView(view: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength } = view;
    this.hash.add(byteLength);
    if (buffer === this.device?.bytes.buffer) {
      this.hash.add(ON_DEVICE);
      this.hash.add(byteOffset);
      this.device.noteRead(byteOffset, byteLength);
    } else if (view instanceof Buffer && buffer.byteLength === Buffer.poolSize) this.addPooled(view);
    else {
      this.hash.add(byteOffset);
      this.addValue(buffer);
    }
  }

  /** Where a small Buffer lies in Node's pool is chance, and so are the pool's other bytes. What it overlaps is not. */
  private addPooled(bytes: Buffer): void {
    const { hash, pooled } = this;
    const { buffer, byteOffset: start } = bytes;
    const end = start + bytes.length;
    this.valuesLeft -= (bytes.length + pooled.length) >>> 4;
    if (this.valuesLeft < 0) return;
    for (let at = 0; at < bytes.length; at++) hash.add(bytes[at]);
    for (const [position, other] of pooled.entries()) {
      if (other.buffer !== buffer || other.start >= end || start >= other.end) continue;
      hash.add(position);
      hash.add(start - other.start);
    }
    pooled.push({ buffer, start, end });
  }

  private addBuffer(buffer: ArrayBuffer): void {
    if (buffer === this.device?.bytes.buffer) {
      this.hash.add(ON_DEVICE);
      this.device.noteRead(0, buffer.byteLength);
      return;
    }
    const { byteLength } = buffer;
    this.valuesLeft -= byteLength >>> 4;
    if (this.valuesLeft < 0) return;
    this.hash.add(byteLength);
    for (const word of new Int32Array(buffer, 0, byteLength >>> 2)) this.hash.add(word);
    for (const byte of new Uint8Array(buffer, byteLength & ~3)) this.hash.add(byte);
  }

  private addProperties(object: object): boolean {
    // Asked for apart, the two kinds of key come twice as fast.
    if (Object.getOwnPropertySymbols(object).length > 0) return false;
    for (const key of Object.getOwnPropertyNames(object)) {
      const property = Reflect.getOwnPropertyDescriptor(object, key) as PropertyDescriptor;
      if (!('value' in property)) return false;
      this.addText(TEXT, key);
      this.addValue(property.value);
    }
    return true;
  }
}

/**
 * Equal for two values that lead to equal objects, linked alike. Undefined if some of that is hidden, as in a closure or a
 * private field, or if it is too much. What is on `device` is left out, but a window on it counts as a read.
 */
export function heapHashOf(root: unknown, device: Memory | undefined): number | undefined {
  return new HeapWalk(device).hashOf(root);
}
