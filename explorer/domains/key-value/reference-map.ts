import { type Mismatch, OK, type Outcome, type ReferenceModel, UNSUPPORTED } from '../../contract/domain.js';
import { hintFor } from '../errno.js';
import { BOTH_ORDERS, type Key, ordersWithin } from './keys.js';
import { type KeyValueOperation, writesOf } from './operation.js';
import { comparePairs, type KeyValueState, type Pairs } from './state.js';
import { describe } from './text/print.js';
import { type Value, valueAfter } from './value.js';

/** What a store should hold and answer. */
export class ReferenceMap implements ReferenceModel<KeyValueOperation, KeyValueState> {
  private readonly pairs: Map<Key, Value>;

  constructor(initial: Pairs = new Map()) {
    this.pairs = new Map(initial);
  }

  apply(operation: KeyValueOperation, outcome: Outcome, result?: unknown): Mismatch | undefined {
    if (outcome === UNSUPPORTED || (outcome === 'ENOSPC' && operation.mayFail)) return undefined;
    if (outcome !== OK) {
      const message = `${describe(operation)} fails with ${outcome}${hintFor(outcome)}`;
      return { aspect: 'outcome', message, expected: 'success', found: outcome };
    }
    for (const write of writesOf(operation)) {
      const value = valueAfter(write);
      if (value === undefined) this.pairs.delete(write.key);
      else this.pairs.set(write.key, value);
    }
    if (operation.kind === 'get') {
      const value = this.pairs.get(operation.key);
      return checkAnswer(operation, value === undefined ? [] : [[operation.key, value]], result as KeyValueState);
    }
    if (operation.kind === 'scan') {
      const answer = result as KeyValueState;
      // A key that is within the range in only one of the orders may be given or not.
      const isDue = (key: Key): boolean => {
        const orders = ordersWithin(key, operation.first, operation.last);
        return orders === BOTH_ORDERS || (orders !== 0 && answer.pairs.has(key));
      };
      return checkAnswer(
        operation,
        [...this.pairs].filter(([key]) => isDue(key)),
        answer,
      );
    }
    return undefined;
  }

  compare(state: KeyValueState): Mismatch | undefined {
    return state.contradiction ?? comparePairs(this.pairs, state.pairs);
  }
}

function checkAnswer(
  operation: KeyValueOperation,
  expected: readonly [Key, Value][],
  answer: KeyValueState,
): Mismatch | undefined {
  const mismatch = answer.contradiction ?? comparePairs(new Map(expected), answer.pairs);
  return mismatch && { ...mismatch, message: `in the answer to ${describe(operation)}, ${mismatch.message}` };
}
