import { OK, type Outcome } from '../../contract/domain.js';
import { ascending, type Key, MIN_KEY } from './keys.js';
import { type KeyValueOperation, type Traits, WORD_VALUE_BYTES, writesOf } from './operation.js';
import { onlyWith, Script } from './script.js';
import { type KeyValueState, render } from './state.js';
import { MAX_VERSION } from './value.js';

const OLD_KEYS = 8;
const FRESH_KEYS = 4;
/** Later than any that a short workload gives a key, so that a partner's value is its own. */
const VERSION = MAX_VERSION - 2;

/** The neighbours of `key`, and others at even steps: a split or a doubling moves only some of them. */
function oldKeys({ pairs }: KeyValueState, key: Key): Key[] {
  const sorted = ascending(new Set([...pairs.keys(), key]));
  const at = sorted.indexOf(key);
  const spread = Array.from({ length: OLD_KEYS }, (_, step) => Math.floor((step * sorted.length) / OLD_KEYS));
  return [...new Set([at - 1, at + 1, ...spread])].filter((one) => one !== at).flatMap((one) => sorted[one] ?? []);
}

export function partners(
  operation: KeyValueOperation,
  before: KeyValueState,
  { methods, keys, transactions }: Traits,
): KeyValueOperation[] {
  const own = 'key' in operation ? [operation.key] : writesOf(operation).map(({ key }) => key);
  const key = own.at(0) ?? [...before.pairs.keys()].at(-1) ?? keys.keyOf(MIN_KEY);
  const old = oldKeys(before, key);
  const script = new Script(keys).get(key).put(key, WORD_VALUE_BYTES, VERSION).delete(key).scan();
  for (let number = keys.numberOf(key), left = FRESH_KEYS; left > 0; ) {
    number = number < 2 ** 31 ? number + 1 : MIN_KEY;
    if (before.pairs.has(keys.keyOf(number))) continue;
    script.put(number, WORD_VALUE_BYTES, VERSION);
    left--;
  }
  for (const other of old) script.put(other, WORD_VALUE_BYTES, VERSION);
  for (const other of old.slice(0, 2)) script.get(other).delete(other);
  const second = own.at(1) ?? old.at(0);
  if (transactions && second !== undefined) {
    script.transaction(() => script.put(second, WORD_VALUE_BYTES, VERSION).put(key, WORD_VALUE_BYTES, VERSION));
  }
  return onlyWith(methods, script.sync().background().operations);
}

export function describeEnd(outcome: Outcome, result: KeyValueState | undefined): string {
  if (outcome !== OK) return `fails with ${outcome}`;
  return result ? `returns ${render(result).join('; ')}` : 'returns';
}
