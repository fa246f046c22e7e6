import { type Controls, type Course, type Mismatch, OK, type Outcome } from '../../../contract/domain.js';
import type { FullGuarantee } from '../judge.js';
import type { Call } from '../operation.js';
import { describeEnd } from '../session.js';
import { type Snapshot, type SystemState, stateMismatch } from '../state.js';
import { describe } from '../text.js';
import { createAlike, isChosenResult, isChosenState } from './choice.js';
import { Effect } from './effect.js';

/** One call of a course. */
interface Turn {
  readonly before: Snapshot;
  readonly outcome: Outcome;
  readonly result: Snapshot;
  readonly after: Snapshot;
}

export interface Leeway {
  /** What the definition says of an operation, if anything. */
  varies(name: string): boolean | undefined;
  readonly guarantee: FullGuarantee;
}

const MAX_NAMED_CALLS = 4;
/** One for all, since the same hidden damage shows in a state, a result or a refusal, by what is called first. */
const ASPECT = 'later call';

function turnOf({ outcomes, results, states }: Course<SystemState>, index: number): Turn | undefined {
  const [before, after] = states.slice(index, index + 2);
  return after && { before, outcome: outcomes[index], result: results[index] as Snapshot, after };
}

/** The words of a refusal are not compared, as they may tell of hidden state. */
function endAlike(a: Turn, b: Turn): boolean {
  return a.outcome === b.outcome && (a.outcome !== OK || a.result.text === b.result.text);
}

function areEqual(a: Turn, b: Turn | undefined): boolean {
  return b !== undefined && endAlike(a, b) && a.after.text === b.after.text;
}

function effectOf({ before, after, result }: Turn): Effect {
  return new Effect(before.data, after.data, result.data);
}

function isChoice(call: Call, control: Turn, found: Turn): boolean {
  if (control.outcome !== OK || found.outcome !== OK) return false;
  if (control.after.text === found.after.text) return isChosenResult(effectOf(control), effectOf(found));
  return isChosenState(effectOf(control), effectOf(found), call.args);
}

function stillCreateAlike(call: Call, control: Turn, found: Turn): boolean {
  const effect = effectOf(control);
  return effect.growth <= 0 || createAlike(effect, effectOf(found), call.args);
}

function mismatchAt(calls: readonly Call[], index: number, control: Turn, found: Turn): Mismatch {
  const earlier = index > MAX_NAMED_CALLS ? `${index} more calls` : calls.slice(0, index).map(describe).join(', ');
  const subject = `${index === 0 ? '' : `and after ${earlier}, `}${describe(calls[index])}`;
  const isStateToBlame = control.outcome === found.outcome && control.after.text !== found.after.text;
  if (isStateToBlame) {
    const mismatch = stateMismatch(`${subject} leaves another state than with no crash`, control.after, found.after);
    return { ...mismatch, aspect: ASPECT };
  }
  const [expected, given] = [control, found].map(({ outcome, result }) => describeEnd(outcome, result));
  const message = `${subject} ${given}, but with no crash it ${expected}`;
  return { aspect: ASPECT, message, expected: `it ${expected}`, found: `it ${given}` };
}

/** `later` is the control's course under another clock. */
function compareWith(
  calls: readonly Call[],
  lived: Course<SystemState>,
  course: Course<SystemState>,
  later: () => Course<SystemState>,
  { varies, guarantee }: Leeway,
): Mismatch | undefined {
  /** The operation whose choice has parted the two runs. Any other may be given what it chose, and so may go any way. */
  let chooser: string | undefined;
  for (const [index, call] of calls.entries()) {
    const [control, found] = [turnOf(course, index), turnOf(lived, index)];
    if (!control || !found) return undefined;
    if (chooser !== undefined) {
      if (call.name !== chooser || control.outcome !== OK || found.outcome !== OK) return undefined;
      if (stillCreateAlike(call, control, found)) continue;
    } else {
      if (areEqual(control, found)) continue;
      if (varies(call.name) || (guarantee.leaks && control.outcome === OK && found.outcome !== OK)) return undefined;
      if (varies(call.name) === undefined) {
        chooser = call.name;
        if (isChoice(call, control, found)) continue;
        const other = turnOf(later(), index);
        const dependsOnClock =
          !other || !endAlike(control, other) || (control.outcome === found.outcome && !areEqual(control, other));
        if (dependsOnClock) return undefined;
      }
    }
    return mismatchAt(calls, index, control, found);
  }
  return undefined;
}

/** A recovered system must go on as one of the live ones that were in its state does. */
export function compareSequel(
  calls: readonly Call[],
  lived: Course<SystemState>,
  controls: Controls<SystemState>,
  leeway: Leeway,
): Mismatch | undefined {
  const broken = lived.states.findIndex((state) => state.broken);
  const mismatches = controls('live').flatMap((course, position) => {
    if (course.states[0]?.text !== lived.states[0].text) return [];
    return [compareWith(calls, lived, course, () => controls('later')[position], leeway)];
  });
  if (!mismatches.includes(undefined) && mismatches.length > 0) return mismatches[0];
  const cause = broken > 0 && lived.states[broken].broken;
  return cause ? { ...cause, message: `once ${describe(calls[broken - 1])} has run, ${cause.message}` } : undefined;
}
