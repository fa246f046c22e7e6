import type { Interruption } from '../../contract/domain.js';
import { type Key, MIN_KEY } from './keys.js';
import { type KeyValueOperation, keysOf, type Traits, WORD_VALUE_BYTES, writesOf } from './operation.js';
import { onlyWith, Script } from './script.js';
import type { KeyValueState } from './state.js';
import { MAX_VERSION } from './value.js';

/**
 * First takes back what the crash met, so that a recovery which is done over again does damage. Then it writes another
 * key before that one, so that what the crash left is not simply overwritten, and deletes one.
 */
export function sequel(
  { pairs }: KeyValueState,
  { workload, index }: Interruption<KeyValueOperation>,
  { methods, keys, transactions }: Traits,
): KeyValueOperation[] {
  const interrupted = workload.operations[index - 1];
  const first = interrupted?.kind === 'transaction' ? interrupted.writes.at(0) : interrupted;
  const met = first && 'key' in first ? first.key : (keysOf(workload).at(0) ?? keys.keyOf(MIN_KEY));
  const length = first?.kind === 'put' ? first.length : WORD_VALUE_BYTES;
  const touched = new Set([met, ...(interrupted ? writesOf(interrupted) : []).map(({ key }) => key)]);
  const isTaken = (key: Key): boolean => touched.has(key) || pairs.has(key);
  let fresh = keys.numberOf(met);
  while (isTaken(keys.keyOf(fresh))) fresh = fresh < 2 ** 31 ? fresh + 1 : MIN_KEY;
  const old = [...pairs.keys()].find((key) => key !== met);
  const script = new Script(keys, workload.smallDevice);
  if (first?.kind === 'delete') script.put(met, length, MAX_VERSION - 1);
  else if (pairs.has(met)) script.delete(met);
  script.put(fresh, WORD_VALUE_BYTES, MAX_VERSION).background().put(met, length, MAX_VERSION).background();
  if (transactions) {
    script.transaction(() => script.put(fresh, WORD_VALUE_BYTES, MAX_VERSION - 1).put(met, length, MAX_VERSION - 1));
  }
  script.delete(old ?? fresh).sync();
  return onlyWith(methods, script.operations);
}
