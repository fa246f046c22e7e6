import type { Mismatch } from '../../contract/domain.js';
import { type Key, showKey } from './keys.js';
import type { Write } from './operation.js';
import { describePair, differingKeys, MAX_SHOWN_KEYS, type Pairs } from './state.js';
import { describeValue, valueAfter } from './value.js';

/** Says so if `found`, which is neither `before` nor `after`, is what only some of a transaction's writes leave. */
export function partialTransaction(
  writes: readonly Write[],
  before: Pairs,
  after: Pairs,
  found: Pairs,
): Mismatch | undefined {
  const written = differingKeys(before, found);
  const isOwn = (key: Key): boolean =>
    writes.some((write) => write.key === key && valueAfter(write) === found.get(key));
  if (!written.every(isOwn)) return undefined;
  const unfinished = differingKeys(after, found);
  const halfway = written.find((key) => unfinished.includes(key));
  const detail =
    halfway === undefined
      ? `key ${showKey(written[0])} is as after it, and key ${showKey(unfinished[0])} as before it`
      : `key ${showKey(halfway)} is as neither before nor after it`;
  const shown = [...new Set([halfway ?? written[0], unfinished[0], ...written, ...unfinished])].slice(
    0,
    MAX_SHOWN_KEYS,
  );
  const choices = (key: Key): string =>
    `${describePair(key, before.get(key))} before, ${describeValue(key, after.get(key))} after`;
  return {
    aspect: 'transaction',
    message: `a transaction is only partly applied: ${detail}`,
    expected: shown.map(choices).join('\n'),
    found: shown.map((key) => describePair(key, found.get(key))).join('\n'),
  };
}
