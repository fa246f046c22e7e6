import { types } from 'node:util';

export type TypedArray = NodeJS.TypedArray;

interface TypedArrayClass {
  new (buffer: ArrayBuffer): TypedArray;
  from(items: readonly never[]): TypedArray;
  readonly name: string;
}

const CLASSES: readonly TypedArrayClass[] = [
  ...[Uint8Array, Uint8ClampedArray, Uint16Array, Uint32Array, Int8Array, Int16Array, Int32Array],
  ...[Float32Array, Float64Array, BigInt64Array, BigUint64Array],
];

export const TYPED_ARRAYS: ReadonlyMap<string, TypedArrayClass> = new Map(CLASSES.map((one) => [one.name, one]));

export function isTypedArray(value: unknown): value is TypedArray {
  return types.isTypedArray(value);
}

/** Of plain data: `scalar`, `Array`, `Object`, `Map`, `Set`, or a typed array's class. */
export function typeOf(value: unknown): string {
  if (typeof value !== 'object' || value === null || value instanceof Date) return 'scalar';
  if (isTypedArray(value)) return value[Symbol.toStringTag];
  if (Array.isArray(value)) return 'Array';
  if (value instanceof Map) return 'Map';
  return value instanceof Set ? 'Set' : 'Object';
}
