import { InputError, isInputError } from '../../../annotations/input-error.js';
import type { Mismatch } from '../../contract/domain.js';
import { copyOf } from './data/copy.js';
import { differences, inWords, partsOf } from './data/difference.js';
import { typeOf } from './data/kinds.js';
import { canonical, clipped } from './data/print.js';
import type { OwnSystem } from './mounted.js';

/** A state or a result. Two are equal if their texts are. */
export interface Snapshot {
  readonly data: unknown;
  readonly text: string;
}

export interface SystemState extends Snapshot {
  /** How it breaks the invariant, if it does. */
  readonly broken?: Mismatch;
}

const MAX_LINES = 500;

export function snapshotOf(value: unknown, name: string, use: 'state' | 'result'): Snapshot {
  const data = copyOf(value, name, use);
  return { data, text: canonical(data) };
}

function complaintOf(system: OwnSystem, { data }: Snapshot): string | undefined {
  let answer: unknown;
  try {
    answer = system.invariant?.(copyOf(data, 'the state', 'state'));
  } catch (error) {
    if (isInputError(error)) throw error;
    return `: ${error instanceof Error ? error.message : String(error)}`;
  }
  if (answer === true || answer === undefined) return undefined;
  if (answer === false) return '';
  if (typeof answer === 'string') return answer && `: ${answer}`;
  throw new InputError('invariant must return true, false, a sentence that says what is wrong, or nothing');
}

export function observe(system: OwnSystem): SystemState {
  const state = snapshotOf(system.observe(), 'observe(...)', 'state');
  const complaint = system.invariant && complaintOf(system, state);
  if (complaint === undefined) return state;
  const message = `the state breaks the invariant${clipped(complaint)}`;
  const expected = 'a state that meets the invariant';
  return { ...state, broken: { aspect: 'invariant', message, expected, found: clipped(state.text) } };
}

/** `lead` says what the state should have been. */
export function stateMismatch(lead: string, expected: Snapshot, found: Snapshot): Mismatch {
  const all = differences(expected.data, found.data, 'state');
  const message = `${lead}: ${inWords(all)}`;
  return { aspect: all[0].aspect, message, expected: clipped(expected.text), found: clipped(found.text) };
}

/** A line for each part, so that the viewer can line states up. */
export function render({ data, text }: Snapshot): string[] {
  const parts = typeOf(data) === 'scalar' ? [] : [...partsOf(data)];
  if (parts.length === 0) return [`state: ${clipped(text)}`];
  const lines = parts
    .slice(0, MAX_LINES)
    .map(([step, part]) => `${clipped(step.replace(/^\./, ''))}: ${clipped(canonical(part), 2000)}`);
  return parts.length > MAX_LINES ? [...lines, `and ${parts.length - MAX_LINES} more`] : lines;
}
