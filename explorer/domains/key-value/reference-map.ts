import { type Mismatch, OK, type Outcome, type ReferenceModel, UNSUPPORTED } from '../../contract/domain.js';
import { hintFor } from '../errno.js';
import type { KeyValueOperation } from './operation.js';
import { comparePairs, type KeyValueState, type Pairs } from './state.js';
import { describe } from './text/print.js';
import { bytesOf, toValue, type Value } from './value.js';

/** What a store should hold and answer. */
export class ReferenceMap implements ReferenceModel<KeyValueOperation, KeyValueState> {
  private readonly pairs: Map<number, Value>;

  constructor(initial: Pairs = new Map()) {
    this.pairs = new Map(initial);
  }

  apply(operation: KeyValueOperation, outcome: Outcome, result?: unknown): Mismatch | undefined {
    if (outcome === UNSUPPORTED || (outcome === 'ENOSPC' && operation.mayFail)) return undefined;
    if (outcome !== OK) {
      const message = `${describe(operation)} fails with ${outcome}${hintFor(outcome)}`;
      return { aspect: 'outcome', message, expected: 'success', found: outcome };
    }
    if (operation.kind === 'put') this.pairs.set(operation.key, toValue(bytesOf(operation), 'put'));
    else if (operation.kind === 'delete') this.pairs.delete(operation.key);
    else if (operation.kind === 'get') {
      const value = this.pairs.get(operation.key);
      return checkAnswer(operation, value === undefined ? [] : [[operation.key, value]], result as KeyValueState);
    } else if (operation.kind === 'scan') {
      const within = [...this.pairs].filter(([key]) => key >= operation.first && key <= operation.last);
      return checkAnswer(operation, within, result as KeyValueState);
    }
    return undefined;
  }

  compare(state: KeyValueState): Mismatch | undefined {
    return state.contradiction ?? comparePairs(this.pairs, state.pairs);
  }
}

function checkAnswer(
  operation: KeyValueOperation,
  expected: readonly [number, Value][],
  answer: KeyValueState,
): Mismatch | undefined {
  const mismatch = answer.contradiction ?? comparePairs(new Map(expected), answer.pairs);
  return mismatch && { ...mismatch, message: `in the answer to ${describe(operation)}, ${mismatch.message}` };
}
