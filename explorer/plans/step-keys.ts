// Recoveries and long operations are strings of the same few steps, so whole ones differ far more often than their crashes
// do. Their keys are runs of a few steps.
import type { CallPaths } from '../../tracer/call-paths.js';
import { isOrderingPoint, isStore } from '../../tracer/events.js';
import type { MediumTraits } from '../../tracer/medium.js';
import type { Model, Signatures } from '../../tracer/model.js';
import type { Span, Trace } from '../../tracer/trace.js';

const STEPS_PER_KEY = 3;
/** An operation is long if it passes one ordering point this often. */
const ROUNDS_OF_A_LOOP = 4;
/** Where little is ordered, it is long if it makes this many calls. */
const CALLS_OF_A_LONG_OPERATION = 8;

function stepsOf(trace: Trace, span: Span, signatures: Signatures, endsStep: (kind: number) => boolean): string[] {
  const steps: string[] = [];
  for (let start = span.start, changes = 0, event = start; event < span.end; event++) {
    if (isStore(trace.kind[event]) && trace.changes(event)) changes++;
    if (!endsStep(trace.kind[event]) && event < span.end - 1) continue;
    // Undoing what never persisted runs the same code as undoing what did, but tests nothing.
    steps.push(((signatures.of({ start, end: event + 1 }, '', '') + changes) % 36 ** 8).toString(36));
    start = event + 1;
    changes = 0;
  }
  return steps;
}

function runsOf(steps: readonly string[]): string[] {
  return [...new Set(steps.map((_, last) => steps.slice(Math.max(0, last + 1 - STEPS_PER_KEY), last + 1).join(' ')))];
}

/**
 * What a recovery has that another may lack. A step is the events up to an ordering point. With `whole`, there is also a key
 * for all of them together.
 */
export function recoveryKeys(model: Model, paths: CallPaths, whole: boolean): string[] {
  const { trace } = model;
  const span = { start: trace.inherited, end: trace.count };
  const steps = stepsOf(trace, span, model.signatures(paths), isOrderingPoint);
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
export function longOperationKeys(
  trace: Trace,
  span: Span,
  signatures: Signatures,
  { writesBack }: MediumTraits,
): string[] | undefined {
  const isLong = writesBack ? span.end - span.start > CALLS_OF_A_LONG_OPERATION : loops(trace, span);
  return isLong ? runsOf(stepsOf(trace, span, signatures, writesBack ? () => true : isOrderingPoint)) : undefined;
}
