import { InputError } from './input-error.js';
import { fieldOf, type Struct } from './struct.js';
import type { AnyView, Field, FieldName } from './view.js';

export interface Exemption {
  readonly fields: readonly Field[];
  readonly reason: string;
}

/** Says that these fields may hold their old or their new value after a crash. Only `unprotected-store` heeds it. */
export function exempt<V extends AnyView>(
  struct: Struct<V>,
  fields: readonly FieldName<V>[],
  reason: string,
): Exemption {
  if (typeof reason !== 'string' || reason.trim() === '') {
    throw new InputError(`the exemption of ${struct.name}.${fields.join(', ')} needs a reason`);
  }
  return Object.freeze({ fields: Object.freeze(fields.map((name) => fieldOf(struct, name))), reason });
}
