import { InputError } from '../../../annotations/input-error.js';
import {
  defineTarget,
  type Mounted,
  type MountedSystem,
  type OptionValues,
  type Target,
  type TargetDefinition,
} from '../../contract/target.js';

/**
 * A mounted store. Keys are whole numbers from 1 to 2^32 - 2, which leaves 0 and all ones free for sentinels,
 * or strings under `keys: 'string'`.
 * A write throws `new Errno('ENOSPC')` on a full device, and `new Errno('EOPNOTSUPP')` beyond the design's limits,
 * such as for too long a value. Either must leave the pairs as they were.
 */
export interface KeyValueStore<Key extends number | string = number> extends MountedSystem {
  /** Inserts or overwrites. */
  put(key: Key, value: Uint8Array): void;
  /** The result may be a window on the device: it is copied before the next call. */
  get(key: Key): Uint8Array | undefined;
  /** Does nothing if the key is absent. */
  delete?(key: Key): void;
  /**
   * The pairs from `first` to `last`, both included, in ascending order of keys. Strings may be ordered by UTF-16, as
   * `<` does, or by UTF-8. Unordered stores leave it out.
   */
  scan?(first: Key, last: Key): Iterable<readonly [key: Key, value: Uint8Array]>;
  /** Makes earlier writes durable, in a store that buffers them. */
  sync?(): void;
}

/** One of a transaction's writes. */
export type KeyValueWrite<Key extends number | string = number> =
  | { readonly kind: 'put'; readonly key: Key; readonly value: Uint8Array }
  | { readonly kind: 'delete'; readonly key: Key };

/** A mounted store whose definition says `transactions: true`. */
export interface TransactionalStore<Key extends number | string = number> extends KeyValueStore<Key> {
  /** Applies the writes in order: all of them, or none if it throws or a crash comes too early. */
  transaction(writes: readonly KeyValueWrite<Key>[]): void;
}

/** A store of any dialect, as the domain sees it. */
export type AnyStore = KeyValueStore<number | string> & Partial<TransactionalStore<number | string>>;

/** What a target is told of an operation when it is asked for its guarantee. */
export interface KeyValueOperationInfo<More extends 'transaction' = never> {
  readonly kind: 'mount' | 'unmount' | 'background' | 'sync' | 'put' | 'get' | 'delete' | 'scan' | More;
}

/** A crash leaves the pairs as they were after some prefix of the workload that includes the last durable operation. */
export interface KeyValueGuarantee {
  /** Whether this operation and all before it survive a crash once it has returned. */
  readonly durable: boolean;
  /** Whether each key goes back on its own, to any value that it had since then. Default: false, all go together. */
  readonly perKey?: boolean;
  /** Whether a crash may cost room for good. Default: false. */
  readonly leaks?: boolean;
}

type Definition<Store, More extends 'transaction', Options> = TargetDefinition<
  Mounted<Store>,
  KeyValueOperationInfo<More>,
  KeyValueGuarantee,
  Options
>;

type WithKeys<Key extends number | string, Options> =
  | (Definition<KeyValueStore<Key>, never, Options> & { readonly transactions?: false })
  | (Definition<TransactionalStore<Key>, 'transaction', Options> & { readonly transactions: true });

type KeyValueDefinition<Options> =
  | (WithKeys<number, Options> & { readonly keys?: 'integer' })
  | (WithKeys<string, Options> & { readonly keys: 'string' });

/** Defines a key-value store to check. A target's file exports the result by default. */
export function defineKeyValueStore<Options extends OptionValues = Record<never, never>>(
  definition: KeyValueDefinition<Options>,
): Target {
  const { keys = 'integer', transactions = false } = definition ?? {};
  if (keys !== 'integer' && keys !== 'string') throw new InputError("keys must be 'integer' or 'string'");
  if (typeof transactions !== 'boolean') throw new InputError('transactions must be true or false');
  return defineTarget('key-value', definition);
}
