import { InputError } from './input-error.js';
import type { ArrayView, FieldType, IntegerArrayView, IntegerName } from './view.js';

function integer<Value>(name: IntegerName, size: number): FieldType<Value> {
  return Object.freeze({ shape: Object.freeze({ kind: 'integer', name }), size, alignment: size });
}

export const u8: FieldType<number> = integer('u8', 1);
export const u16: FieldType<number> = integer('u16', 2);
export const u32: FieldType<number> = integer('u32', 4);
/** A number, so exact up to 2^53: enough for offsets and counters. Use `bigU64` for bitmaps and hashes. */
export const u64: FieldType<number> = integer('u64', 8);
export const i8: FieldType<number> = integer('i8', 1);
export const i16: FieldType<number> = integer('i16', 2);
export const i32: FieldType<number> = integer('i32', 4);
export const i64: FieldType<number> = integer('i64', 8);
export const bigU64: FieldType<bigint> = integer('bigU64', 8);

function requireCount(call: string, value: number, least: number): void {
  if (!Number.isSafeInteger(value) || value < least) {
    throw new InputError(`${call} needs a whole number of at least ${least}, not ${value}`);
  }
}

/** Reads as a live window on the device. Assigning copies the source to its start. */
export function bytes(size: number): FieldType<Uint8Array> {
  requireCount('bytes()', size, 1);
  return Object.freeze({ shape: Object.freeze({ kind: 'bytes' }), size, alignment: 1 });
}

/** The last field of a variable-length record: as many bytes as the integer field `lengthField` says. */
export function trailing(lengthField: string): FieldType<Uint8Array> {
  return Object.freeze({ shape: Object.freeze({ kind: 'trailing', lengthField }), size: 0, alignment: 1 });
}

export function array<Value>(
  element: FieldType<Value>,
  length: number,
): FieldType<Value extends number | bigint ? IntegerArrayView<Value> : ArrayView<Value>> {
  requireCount('array()', length, 1);
  if (element.shape.kind !== 'integer' && element.shape.kind !== 'struct') {
    throw new InputError('array() holds integers or structs; wrap anything else in a struct');
  }
  const shape = Object.freeze({ kind: 'array', element, length } as const);
  return Object.freeze({ shape, size: element.size * length, alignment: element.alignment });
}

/** Places a field at a given offset, aligned or not. The gap before it is padding. */
export function at<Value>(offset: number, type: FieldType<Value>): FieldType<Value> {
  requireCount('at()', offset, 0);
  return Object.freeze({ shape: type.shape, size: type.size, alignment: type.alignment, offset });
}
