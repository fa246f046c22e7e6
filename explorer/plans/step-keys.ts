// Recoveries and long operations are strings of the same few steps, so whole ones differ far more often than their crashes
// do. Their keys are runs of a few steps.
import type { CallPaths } from '../../tracer/call-paths.js';
import { isOrderingPoint, isStore } from '../../tracer/events.js';
import type { Model, Signatures } from '../../tracer/model.js';
import type { Span, Trace } from '../../tracer/trace.js';

const STEPS_PER_KEY = 3;
/** An operation is long if it passes one ordering point this often. */
const ROUNDS_OF_A_LOOP = 4;
/** On files, it is long if it makes this many calls. */
const CALLS_OF_A_LONG_OPERATION = 8;

/** A step is the events up to an ordering point, or up to the end. */
function stepEndsIn(trace: Trace, { start, end }: Span): number[] {
  const ends: number[] = [];
  for (let event = start; event < end; event++)
    if (isOrderingPoint(trace.kind[event]) || event === end - 1) ends.push(event);
  return ends;
}

function stepsOf(trace: Trace, span: Span, signatures: Signatures): string[] {
  return stepEndsIn(trace, span).map((last, step, ends) => {
    const start = step === 0 ? span.start : ends[step - 1] + 1;
    let changes = 0;
    // Undoing what never persisted runs the same code as undoing what did, but tests nothing.
    for (let event = start; event <= last; event++) if (isStore(trace.kind[event]) && trace.changes(event)) changes++;
    return ((signatures.of({ start, end: last + 1 }, '', '') + changes) % 36 ** 8).toString(36);
  });
}

function runsOf(steps: readonly string[]): string[] {
  return [...new Set(steps.map((_, last) => steps.slice(Math.max(0, last + 1 - STEPS_PER_KEY), last + 1).join(' ')))];
}

/** What a recovery has that another may lack. With `whole`, there is also a key for all of them together. */
export function recoveryKeys(model: Model, paths: CallPaths, whole: boolean): string[] {
  const { trace } = model;
  const span = { start: trace.inherited, end: trace.count };
  const steps = stepsOf(trace, span, model.signatures(paths));
  return whole ? [...runsOf(steps), `all ${steps.join(' ')}`] : runsOf(steps);
}

function loops(trace: Trace, { start, end }: Span): boolean {
  const rounds = new Map<number, number>();
  for (let event = start; event < end; event++) {
    if (!isOrderingPoint(trace.kind[event])) continue;
    const count = (rounds.get(trace.path[event]) ?? 0) + 1;
    if (count === ROUNDS_OF_A_LOOP) return true;
    rounds.set(trace.path[event], count);
  }
  return false;
}

/** The same for a long operation, such as a compaction. Undefined for any other, which counts only as a whole. */
export function longOperationKeys(trace: Trace, span: Span, signatures: Signatures): string[] | undefined {
  const { start, end } = span;
  if (!signatures.ofCall) return loops(trace, span) ? runsOf(stepsOf(trace, span, signatures)) : undefined;
  if (end - start <= CALLS_OF_A_LONG_OPERATION) return undefined;
  const calls = Array.from({ length: end - start }, (_, offset) => `${signatures.ofCall?.(start + offset)}`);
  // The first call goes with what earlier operations have left in flight.
  return [`${signatures.of({ start, end: start + 1 }, '', '')}`, ...runsOf(calls)];
}
