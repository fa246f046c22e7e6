import { InputError } from '../../../annotations/input-error.js';
import { type Mismatch, OK, type Outcome, type ReferenceModel } from '../../contract/domain.js';
import { copyOf } from './data/copy.js';
import { clipped, member, wordOrQuoted } from './data/print.js';
import type { OwnSystem } from './mounted.js';
import { type Call, isCall, type SystemOperation } from './operation.js';
import type { IsRefusal } from './refusal.js';
import { argumentsOf, describeEnd, type Predictor } from './session.js';
import { type Snapshot, type SystemState, snapshotOf, stateMismatch } from './state.js';
import { describe } from './text.js';

interface Prediction {
  readonly isRefused: boolean;
  readonly result?: Snapshot;
}

function stepOf(answer: unknown, key: string): { readonly state?: unknown; readonly result?: unknown } {
  if (answer === undefined) return {};
  const isPlain = answer !== null && Object.getPrototypeOf(answer) === Object.prototype;
  if (isPlain && Object.keys(answer).every((part) => part === 'state' || part === 'result')) return answer;
  throw new InputError(`${key} must return { state, result }, one of the two, or nothing`);
}

/** Holds a run to the invariant, and to the user's reference model if there is one. */
export class Reference implements ReferenceModel<SystemOperation, SystemState>, Predictor {
  readonly notes: Set<string> = new Set();
  private prediction: Prediction | undefined;

  /** `known` holds the model's state. Without a model there is none. */
  constructor(
    private known: { readonly state: unknown } | undefined,
    private readonly isRefusal: IsRefusal,
  ) {}

  predict(system: OwnSystem, call: Call): void {
    if (!this.known || !system.predict) return;
    const key = `reference.operations${member(call.name)}`;
    const state = copyOf(this.known.state, 'the state', 'state');
    try {
      const step = stepOf(system.predict(call.name, argumentsOf(call), { state }), key);
      this.known = { state: copyOf('state' in step ? step.state : state, `${key}(...).state`, 'state') };
      const result = 'result' in step ? snapshotOf(step.result, key, 'result') : undefined;
      this.prediction = { isRefused: false, result };
    } catch (error) {
      if (!this.isRefusal(error)) throw error;
      this.prediction = { isRefused: true };
    }
  }

  apply(operation: SystemOperation, outcome: Outcome, result?: unknown): Mismatch | undefined {
    if (!isCall(operation)) return undefined;
    const { prediction } = this;
    if (!prediction) {
      if (outcome !== OK)
        this.notes.add(
          `some calls of ${wordOrQuoted(operation.name)} were ${outcome}, which was taken as their result`,
        );
      return undefined;
    }
    const given = result as Snapshot;
    const isRightWay = prediction.isRefused === (outcome !== OK);
    if (isRightWay && (prediction.result?.text ?? given.text) === given.text) return undefined;
    const success = prediction.result ? `returns ${clipped(prediction.result.text)}` : 'succeeds';
    const expected = prediction.isRefused ? 'is refused' : success;
    const found = describeEnd(outcome, given);
    const message = `${describe(operation)} ${found}, but in the reference model it ${expected}`;
    return { aspect: isRightWay ? 'result' : 'refusal', message, expected: `it ${expected}`, found: `it ${found}` };
  }

  compare(state: SystemState): Mismatch | undefined {
    if (state.broken || !this.known) return state.broken;
    const expected = snapshotOf(this.known.state, 'the state', 'state');
    if (expected.text === state.text) return undefined;
    return stateMismatch("the state is not the reference model's", expected, state);
  }
}
