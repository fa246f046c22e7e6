import { fieldOf, type Struct } from './struct.js';
import type { AnyView, FieldName } from './view.js';

/** Some fields of a struct, or all of it if `fields` is left out. */
export interface FieldSelection<V extends AnyView> {
  readonly struct: Struct<V>;
  readonly fields?: readonly FieldName<V>[];
}

/** A store of at most 8 bytes to a declared field, with its values read as unsigned integers. */
export interface FieldChange {
  readonly address: number;
  readonly oldValue: bigint;
  readonly newValue: bigint;
}

export function requireFields<V extends AnyView>(selection: FieldSelection<V>): void {
  for (const name of selection.fields ?? []) fieldOf(selection.struct, name);
}
