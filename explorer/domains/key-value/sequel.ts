import type { Capabilities, Interruption } from '../../contract/domain.js';
import { type KeyValueOperation, keysOf, MIN_KEY, WORD_VALUE_BYTES } from './operation.js';
import { Script } from './script.js';
import type { KeyValueState } from './state.js';
import { MAX_VERSION } from './value.js';

/**
 * Writes another key first, so that what the crash left of its own is not simply overwritten. Then it writes the key
 * that the crash met, and deletes one.
 */
export function sequel(
  { pairs }: KeyValueState,
  { workload, index }: Interruption<KeyValueOperation>,
  { methods }: Capabilities,
): KeyValueOperation[] {
  const interrupted = workload.operations[index - 1];
  const met = interrupted && 'key' in interrupted ? interrupted.key : (keysOf(workload).at(0) ?? MIN_KEY);
  const length = interrupted?.kind === 'put' ? interrupted.length : WORD_VALUE_BYTES;
  let fresh = met;
  while (fresh === met || pairs.has(fresh)) fresh = fresh < 2 ** 31 ? fresh + 1 : MIN_KEY;
  const old = [...pairs.keys()].find((key) => key !== met);
  const script = new Script(workload.smallDevice);
  script.put(fresh, WORD_VALUE_BYTES, MAX_VERSION).background().put(met, length, MAX_VERSION).background();
  script.delete(old ?? fresh).sync();
  return script.operations.filter(({ kind }) => methods.has(kind));
}
