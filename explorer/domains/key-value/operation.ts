import type { Workload } from '../../contract/domain.js';

export const MIN_KEY = 1;
export const MAX_KEY = 2 ** 32 - 2;
/** Most workloads use this length alone, so that a store of one-word values can run them. */
export const WORD_VALUE_BYTES = 8;
/** Spans two lines or more, wherever it is put. */
export const MULTI_LINE_VALUE_BYTES = 100;

export interface Put {
  readonly kind: 'put';
  readonly key: number;
  readonly length: number;
  /** With the key, it decides the value's bytes. */
  readonly version: number;
}

export type KeyValueOperation = { readonly mayFail?: boolean } & (
  | Put
  | { readonly kind: 'get' | 'delete'; readonly key: number }
  | { readonly kind: 'scan'; readonly first: number; readonly last: number }
  | { readonly kind: 'mount' | 'unmount' | 'sync' | 'background' }
);

export type KeyValueWorkload = Workload<KeyValueOperation>;

const knownKeys = new WeakMap<KeyValueWorkload, readonly number[]>();

/** The keys that a workload writes, and the one that it is a sequel to, each once. */
export function keysOf(workload: KeyValueWorkload): readonly number[] {
  let keys = knownKeys.get(workload);
  if (!keys) {
    const written = new Set<number>(workload.after && keysOf(workload.after.workload));
    for (const operation of workload.operations) {
      if (operation.kind === 'put' || operation.kind === 'delete') written.add(operation.key);
    }
    keys = [...written];
    knownKeys.set(workload, keys);
  }
  return keys;
}
