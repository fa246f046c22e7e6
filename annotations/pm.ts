/** A typed view, as far as a device cares. */
export interface Addressed {
  readonly $address: number;
}

export type FieldName<V> = Exclude<keyof V, '$pm' | '$address' | '$struct'> & string;

export interface Range {
  readonly address: number;
  readonly size: number;
}

/** The bytes that a flush covers: a whole view, one of its fields, or an address and a length. */
export interface Flush {
  <V extends Addressed>(view: V, field?: FieldName<V>): void;
  (address: number, length: number): void;
}

/**
 * A persistent-memory device. Addresses are byte offsets and integers are little-endian.
 * An access outside the device throws a RangeError.
 */
export interface Pm {
  readonly size: number;
  /** The device's memory. Writes through it, or any array or DataView over it, are cached stores. */
  readonly buffer: ArrayBuffer;
  readonly bytes: Uint8Array;
  readonly view: DataView;

  readU8(address: number): number;
  readU16(address: number): number;
  readU32(address: number): number;
  /** Exact up to 2^53. */
  readU64(address: number): number;

  writeU8(address: number, value: number): void;
  writeU16(address: number, value: number): void;
  writeU32(address: number, value: number): void;
  writeU64(address: number, value: number): void;

  /** memcpy through the cache. */
  write(address: number, source: Uint8Array): void;
  /** memmove within the device, through the cache. */
  copy(address: number, from: number, length: number): void;
  /** memset through the cache. */
  fill(address: number, length: number, byte: number): void;
  /** Bypasses the cache: needs a fence but no flush. Until then its words land in any order. */
  writeNonTemporal(address: number, source: Uint8Array): void;
  fillNonTemporal(address: number, length: number, byte: number): void;

  /**
   * Sets several integer fields in one store. They must lie within an aligned 8 bytes, or within an aligned 16,
   * which cannot tear only if the target declares `atomicWriteBytes: 16`.
   */
  atomic<V extends Addressed>(view: V, values: { readonly [K in FieldName<V>]?: V[K] }): void;

  /** Locked updates of an aligned u64. Each acts as a fence, then stores through the cache. */
  compareAndSwap(address: number, expected: number, value: number): boolean;
  /** Returns the old value. */
  exchange(address: number, value: number): number;
  /** Returns the old value. */
  fetchAdd(address: number, amount: number): number;

  /** clwb or clflushopt: takes effect at the next fence. */
  readonly flush: Flush;
  /** clflush: takes effect before any later store. */
  readonly clflush: Flush;
  /** sfence. */
  fence(): void;
  /** `flush`, then `fence`. */
  readonly persist: Flush;
}

/** What typed views need of a device beyond `Pm`. `field` is a `Field.id` and `base` the address of its struct. */
export interface ViewHost extends Pm {
  noteView(structId: number, address: number): void;
  noteRead(address: number, length: number): void;
  /** Brackets a write to `bytes`, so that a tracing device can keep the old and the new value. */
  beginStore(address: number, length: number, field: number, base: number): void;
  endStore(): void;
}
