import type { Capabilities, Workload } from '../../contract/domain.js';
import type { Key, KeySpace } from './keys.js';

/** Most workloads use this length alone, so that a store of one-word values can run them. */
export const WORD_VALUE_BYTES = 8;
/** Spans two lines or more, wherever it is put. */
export const MULTI_LINE_VALUE_BYTES = 100;

/** What a target's definition says of its store. */
export interface Dialect {
  readonly keys: KeySpace;
  readonly transactions: boolean;
}

/** All that a generator knows of a store. */
export interface Traits extends Capabilities, Dialect {}

export interface Put {
  readonly kind: 'put';
  readonly key: Key;
  readonly length: number;
  /** With the key, it decides the value's bytes. */
  readonly version: number;
}

export type Write = Put | { readonly kind: 'delete'; readonly key: Key };

export type KeyValueOperation = { readonly mayFail?: boolean } & (
  | Write
  | { readonly kind: 'transaction'; readonly writes: readonly Write[] }
  | { readonly kind: 'get'; readonly key: Key }
  | { readonly kind: 'scan'; readonly first: Key; readonly last: Key }
  | { readonly kind: 'mount' | 'unmount' | 'sync' | 'background' }
);

export type KeyValueWorkload = Workload<KeyValueOperation>;

export function writesOf(operation: KeyValueOperation): readonly Write[] {
  if (operation.kind === 'transaction') return operation.writes;
  return operation.kind === 'put' || operation.kind === 'delete' ? [operation] : [];
}

/** A transaction without one half of its writes, without one quarter, and so on down to single writes. */
export function* simplerThan(operation: KeyValueOperation): Iterable<KeyValueOperation> {
  if (operation.kind !== 'transaction') return;
  const { writes } = operation;
  for (let size = writes.length >>> 1; size >= 1; size >>>= 1) {
    for (let start = 0; start < writes.length; start += size) {
      yield { ...operation, writes: writes.toSpliced(start, size) };
    }
  }
}

const knownKeys = new WeakMap<KeyValueWorkload, readonly Key[]>();

/** The keys that a workload writes, and the one that it is a sequel to, each once. */
export function keysOf(workload: KeyValueWorkload): readonly Key[] {
  let keys = knownKeys.get(workload);
  if (!keys) {
    const written = new Set<Key>(workload.after && keysOf(workload.after.workload));
    for (const operation of workload.operations) for (const { key } of writesOf(operation)) written.add(key);
    keys = [...written];
    knownKeys.set(workload, keys);
  }
  return keys;
}
