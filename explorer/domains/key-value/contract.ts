import {
  defineTarget,
  type Mounted,
  type MountedSystem,
  type OptionValues,
  type Target,
  type TargetDefinition,
} from '../../contract/target.js';

/**
 * A mounted store. Keys are whole numbers from 1 to 2^32 - 2, which leaves 0 and all ones free for sentinels.
 * A write throws `new Errno('ENOSPC')` on a full device, and `new Errno('EOPNOTSUPP')` beyond the design's limits,
 * such as for too long a value. Either must leave the pairs as they were.
 */
export interface KeyValueStore extends MountedSystem {
  /** Inserts or overwrites. */
  put(key: number, value: Uint8Array): void;
  /** The result may be a window on the device: it is copied before the next call. */
  get(key: number): Uint8Array | undefined;
  /** Does nothing if the key is absent. */
  delete?(key: number): void;
  /** The pairs from `first` to `last`, both included, in ascending order of keys. Unordered stores leave it out. */
  scan?(first: number, last: number): Iterable<readonly [key: number, value: Uint8Array]>;
  /** Makes earlier writes durable, in a store that buffers them. */
  sync?(): void;
}

/** What a target is told of an operation when it is asked for its guarantee. */
export interface KeyValueOperationInfo {
  readonly kind: 'mount' | 'unmount' | 'background' | 'sync' | 'put' | 'get' | 'delete' | 'scan';
}

/** A crash leaves the pairs as they were after some prefix of the workload that includes the last durable operation. */
export interface KeyValueGuarantee {
  /** Whether this operation and all before it survive a crash once it has returned. */
  readonly durable: boolean;
  /** Whether a crash may cost room for good. Default: false. */
  readonly leaks?: boolean;
}

/** Defines a key-value store to check. A target's file exports the result by default. */
export function defineKeyValueStore<Options extends OptionValues = Record<never, never>>(
  definition: TargetDefinition<Mounted<KeyValueStore>, KeyValueOperationInfo, KeyValueGuarantee, Options>,
): Target {
  return defineTarget('key-value', definition);
}
