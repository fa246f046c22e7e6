import { type FieldChange, type FieldSelection, requireFields } from './field-selection.js';
import { InputError } from './input-error.js';
import { declareMechanism, type Mechanism } from './mechanism.js';
import type { Range } from './pm.js';
import type { AnyView } from './view.js';

export interface StoreSelection<V extends AnyView> extends FieldSelection<V> {
  /** Narrows it to some of the stores, such as those that clear a bit. It is called just after each. */
  when?(object: NoInfer<V>, change: FieldChange): boolean;
}

export interface PersistBeforeOptions<A extends AnyView, B extends AnyView> {
  readonly name: string;
  /** The stores that must be durable first. Without it, any store `within` the ranges must. */
  readonly earlier?: StoreSelection<A>;
  /** The stores that must wait for them. */
  readonly later: StoreSelection<B>;
  /** Narrows the rule to earlier stores in these ranges. It is called just after the later store. */
  within?(object: NoInfer<B>, change: FieldChange): readonly Range[];
}

export interface PersistBefore extends Mechanism, PersistBeforeOptions<AnyView, AnyView> {
  readonly kind: 'persist-before';
}

/**
 * Declares an order between stores, as in soft updates. It also says that the earlier stores do no harm by
 * themselves, in any combination, so they are not explored while the order holds. That is never assumed of a store
 * which is the later one of some rule.
 */
export function persistBefore<A extends AnyView, B extends AnyView>(options: PersistBeforeOptions<A, B>): Mechanism {
  if (!options.earlier && !options.within) throw new InputError(`rule "${options.name}" needs earlier or within`);
  if (options.earlier) requireFields(options.earlier);
  requireFields(options.later);
  return declareMechanism({ ...options, kind: 'persist-before' });
}
