import type { FieldChange } from './field-selection.js';
import { declareMechanism, type Mechanism } from './mechanism.js';
import type { Range } from './pm.js';
import { fieldOf, type Struct } from './struct.js';
import type { AnyView, FieldName } from './view.js';

export interface PublishOptions<V extends AnyView> {
  readonly name: string;
  readonly struct: Struct<V>;
  /** The pointer, size or bitmap whose store is the commit. It may be an array of them. */
  readonly commit: FieldName<V>;
  /**
   * The bytes that nobody could reach before this store and that it makes count; none if it only takes something
   * away. It is called just after the store. What a prepared object itself publishes need not be listed again.
   */
  exposes(object: NoInfer<V>, change: FieldChange): readonly Range[];
}

export interface Publish extends Mechanism, PublishOptions<AnyView> {
  readonly kind: 'publish';
}

/** Declares an atomic publish: bytes are prepared out of reach and persisted, and then one store exposes them. */
export function publish<V extends AnyView>(options: PublishOptions<V>): Mechanism {
  fieldOf(options.struct, options.commit);
  return declareMechanism({ ...options, kind: 'publish' });
}
