import { type FieldChange, type FieldSelection, requireFields } from './field-selection.js';
import { declareMechanism, type Mechanism } from './mechanism.js';
import type { Range } from './pm.js';
import type { AnyView } from './view.js';

export interface Checkpoint<C extends AnyView> extends FieldSelection<C> {
  /** The ranges that recovery stops rebuilding after this store. Default: everywhere. Called just after it. */
  covers?(object: C, change: FieldChange): readonly Range[];
}

export interface RebuiltOptions<V extends AnyView, C extends AnyView> extends FieldSelection<V> {
  readonly name: string;
  /** Whether recovery rebuilds the bytes at `address` in this object. Default: yes. Called just after each store. */
  when?(object: V, address: number): boolean;
  /** The store after which recovery relies on the fields, so that they must be durable before it. */
  readonly checkpoint?: Checkpoint<C>;
}

export interface Rebuilt extends Mechanism, RebuiltOptions<AnyView, AnyView> {
  readonly kind: 'rebuilt';
}

/** Declares fields that recovery rebuilds or ignores, and that are therefore left unflushed on purpose. */
export function rebuilt<V extends AnyView, C extends AnyView = AnyView>(options: RebuiltOptions<V, C>): Mechanism {
  requireFields(options);
  if (options.checkpoint) requireFields(options.checkpoint);
  return declareMechanism({ ...options, kind: 'rebuilt' });
}
