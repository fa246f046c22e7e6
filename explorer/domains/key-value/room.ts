import { OK, type Room } from '../../contract/domain.js';
import type { AnyStore } from './contract.js';
import { MIN_KEY } from './keys.js';
import { MULTI_LINE_VALUE_BYTES, type Traits, WORD_VALUE_BYTES } from './operation.js';
import { KeyValueSession } from './session.js';
import type { KeyValueState } from './state.js';

const LENGTHS = [WORD_VALUE_BYTES, MULTI_LINE_VALUE_BYTES, 4096];
const MAX_PUTS = 4096;
const DRAINING_STEPS = 64;

/** Deletes every key, and puts new ones until the store refuses. Values are as short as will fill it in time. */
export function room(store: AnyStore, { pairs }: KeyValueState, { keys, smallDeviceSize }: Traits): Room | undefined {
  const session = new KeyValueSession(store);
  const put = (number: number, length: number): boolean =>
    session.apply({ kind: 'put', key: keys.keyOf(number), length, version: 1, mayFail: true }) === OK;
  for (const key of pairs.keys()) session.apply({ kind: 'delete', key });
  for (let step = 0; step < DRAINING_STEPS && store.background; step++) session.apply({ kind: 'background' });
  session.apply({ kind: 'sync' });
  const enough = LENGTHS.findIndex((length) => MAX_PUTS * (length + WORD_VALUE_BYTES) >= smallDeviceSize);
  const length = LENGTHS.slice(0, enough < 0 ? undefined : enough + 1).findLast((one) => put(MIN_KEY, one));
  let values = length === undefined ? 0 : 1;
  while (length !== undefined && values <= MAX_PUTS && put(MIN_KEY + values, length)) values++;
  return values <= MAX_PUTS ? { values } : undefined;
}
