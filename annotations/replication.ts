import { InputError } from './input-error.js';
import { declareMechanism, type Mechanism } from './mechanism.js';
import { fieldOf, type Struct } from './struct.js';
import type { AnyView, FieldName } from './view.js';

export interface ReplicationOptions<V extends AnyView> {
  readonly name: string;
  readonly struct: Struct<V>;
  /** How many copies an object has, the primary included. */
  readonly copies: number;
  /** The field that tells a whole copy from a torn one. */
  readonly checksum: FieldName<V>;
  /**
   * The addresses of the other copies of `object`, which may itself be any of them; none if it is not replicated.
   * The copy that an update writes first counts as its primary.
   */
  otherCopies(object: V): readonly number[];
}

export interface Replication extends Mechanism, ReplicationOptions<AnyView> {
  readonly kind: 'replication';
}

/** Declares that objects are kept in several checksummed copies, and that the primary is updated before the rest. */
export function replication<V extends AnyView>(options: ReplicationOptions<V>): Mechanism {
  fieldOf(options.struct, options.checksum);
  if (!Number.isInteger(options.copies) || options.copies < 2) {
    throw new InputError(`replication "${options.name}" needs at least 2 copies, not ${options.copies}`);
  }
  return declareMechanism({ ...options, kind: 'replication' });
}
