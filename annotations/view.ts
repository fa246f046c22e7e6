import type { Pm } from './pm.js';

export type { FieldName } from './pm.js';

/** Members that every view has. They start with `$` so that no field name collides with them. */
export interface AnyView {
  readonly $pm: Pm;
  readonly $address: number;
  readonly $struct: Layout;
}

export interface ArrayView<Element> {
  readonly length: number;
  addressOf(index: number): number;
  get(index: number): Element;
}

export interface IntegerArrayView<Element> extends ArrayView<Element> {
  set(index: number, value: Element): void;
}

export type IntegerName = 'u8' | 'u16' | 'u32' | 'u64' | 'i8' | 'i16' | 'i32' | 'i64' | 'bigU64';

export type Shape =
  | { readonly kind: 'integer'; readonly name: IntegerName }
  | { readonly kind: 'bytes' }
  | { readonly kind: 'trailing'; readonly lengthField: string }
  | { readonly kind: 'array'; readonly element: FieldType<unknown>; readonly length: number }
  | { readonly kind: 'struct'; readonly layout: Layout };

/** The type of a struct field, which reads as a `Value`. */
export interface FieldType<Value> {
  readonly shape: Shape;
  readonly size: number;
  readonly alignment: number;
  /** Set by `at`. Otherwise the field follows the one before it, naturally aligned. */
  readonly offset?: number;
  /** Carries `Value` for the compiler only. */
  readonly valueType?: Value;
}

export interface Field {
  /** Unique in this process. */
  readonly id: number;
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly shape: Shape;
  readonly struct: Layout;
}

/** A struct without its TypeScript type. */
export interface Layout {
  /** Unique in this process, and shared by equal definitions. */
  readonly id: number;
  readonly name: string;
  /** Without any trailing bytes. */
  readonly size: number;
  readonly fields: ReadonlyMap<string, Field>;
  at(pm: Pm, address: number): AnyView;
  /** The size of the record at `address`, trailing bytes included. */
  sizeAt(pm: Pm, address: number): number;
}
