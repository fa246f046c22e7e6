import { Hash53 } from '../../../tracer/hash.js';
import type { Mismatch } from '../../contract/domain.js';
import type { AnyStore } from './contract.js';
import { ascending, type Key, type KeySpace, literalOf, MAX_KEY, MIN_KEY } from './keys.js';
import { observeKeys } from './observe.js';
import { type Dialect, type KeyValueWorkload, keysOf, MULTI_LINE_VALUE_BYTES } from './operation.js';
import { ReferenceMap } from './reference-map.js';
import { Script } from './script.js';
import { KeyValueSession } from './session.js';
import type { KeyValueState, Pairs } from './state.js';
import { MAX_VERSION } from './value.js';

/** More than a node of 64 holds, so that even a store that allocates only to split must use its allocator. */
const NEW_KEYS = 66;
/** Enough to resume and finish what the crash interrupted. */
const STEPS_OF_RESUMED_WORK = 12;
const RETRIED_KEYS = 8;

/** Some that the workload may have left half written or half deleted, then a dense run among those that exist. */
function newKeys(pairs: Pairs, written: readonly Key[], middle: Key, space: KeySpace): Set<Key> {
  const keys = new Set(written.filter((key) => !pairs.has(key)).slice(0, RETRIED_KEYS));
  const wanted = keys.size + NEW_KEYS;
  for (let number = space.numberOf(middle); keys.size < wanted; number = number === MAX_KEY ? MIN_KEY : number + 1) {
    const key = space.keyOf(number);
    if (!pairs.has(key)) keys.add(key);
  }
  return keys;
}

const outlooks = new WeakMap<KeyValueWorkload, string>();

export function outlookOf(workload: KeyValueWorkload): string {
  let outlook = outlooks.get(workload);
  if (outlook === undefined) {
    const own = new Hash53().reset();
    own.addText(workload.after ? outlookOf(workload.after.workload as KeyValueWorkload) : `${workload.smallDevice}`);
    for (const key of keysOf({ ...workload, after: undefined })) own.addText(`${literalOf(key)} `);
    outlook = own.value.toString(36);
    outlooks.set(workload, outlook);
  }
  return outlook;
}

/** Goes on using a recovered store, and then compares its whole map. */
export function probe(
  store: AnyStore,
  { pairs }: KeyValueState,
  workload: KeyValueWorkload,
  { keys, transactions }: Dialect,
): Mismatch | undefined {
  const old = ascending(pairs.keys());
  const middle = old[old.length >> 1] ?? keys.keyOf(MIN_KEY);
  const added = newKeys(pairs, keysOf(workload), middle, keys);
  const stepsPerWrite = store.background ? 1 : 0;
  const script = new Script(keys, workload.smallDevice).background(stepsPerWrite * STEPS_OF_RESUMED_WORK);
  script.put(middle, MULTI_LINE_VALUE_BYTES, MAX_VERSION);
  for (const key of [...old.slice(-1), ...added]) script.put(key, undefined, MAX_VERSION).background(stepsPerWrite);
  if (transactions) {
    const [deleted, ...overwritten] = [...added].slice(-3);
    script.transaction(() => {
      for (const key of overwritten) script.put(key, undefined, MAX_VERSION - 1);
      if (store.delete) script.delete(deleted);
    });
  }
  script.delete(old[0] ?? middle).sync();

  const session = new KeyValueSession(store);
  const reference = new ReferenceMap(pairs);
  for (const operation of script.operations) {
    const mismatch = reference.apply(operation, session.apply(operation));
    if (mismatch) return { ...mismatch, message: `on the recovered store, ${mismatch.message}` };
  }
  const mismatch = reference.compare(observeKeys(store, [...keysOf(workload), ...added], keys));
  return mismatch && { ...mismatch, message: `after more writes to the recovered store, ${mismatch.message}` };
}
