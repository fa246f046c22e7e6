import type { LogState } from '../../plans/log-states.js';
import type { Failure } from '../failure.js';

/** Undefined for an image that the checker accepts. */
export type Verdict = Failure | undefined;

/** How a command ended on an image. Its output is bytes, a character for each, with an alias for the image's path. */
export interface Ending {
  readonly stdout: string;
  readonly stderr: string;
  /** Undefined if it exited with 0. */
  readonly failure: Verdict;
}

/** With `onEnding`, the command is run whatever is known, and its verdict is of no interest. */
export interface RunState extends LogState {
  onEnding?(ending: Ending): void;
}

/** One instance of the user's checker, with an image of its own. */
export interface Runner {
  /** How many states it is worth giving it at once. */
  readonly batchSize: number;
  /** Tests the states in order. It may stop early, though never before the first has its verdict. */
  run(states: readonly RunState[]): Promise<Verdict[]>;
  /** Ends whatever is running and removes what it made. */
  close(): void;
}

export const MAX_OUTPUT_CHARACTERS = 2000;

/** `deed` completes "the checker ...". */
export function checkerFailure(aspect: 'rejects' | 'dies' | 'hangs', deed: string, output = ''): Failure {
  const shown = output.length > MAX_OUTPUT_CHARACTERS ? `${output.slice(0, MAX_OUTPUT_CHARACTERS)}...` : output;
  return { check: 'checker', aspect, message: deed, found: shown.trim() || undefined, isRunaway: aspect === 'hangs' };
}

export function timeoutFailure(timeoutSeconds: number): Failure {
  return checkerFailure('hangs', `times out after ${timeoutSeconds} s`);
}

const TICK_MS = 50;

/**
 * Calls `onTimeout` once `progress` has stood still for so long. It counts ticks and not the clock, so that neither a
 * suspended process nor a busy main thread makes a checker look hung.
 */
export function watch(seconds: number, onTimeout: () => void, progress: () => number = () => 0): NodeJS.Timeout {
  let last = progress();
  let ticks = 0;
  const timer = setInterval(() => {
    const now = progress();
    ticks = now === last ? ticks + 1 : 0;
    last = now;
    if ((ticks - 1) * TICK_MS < seconds * 1000) return;
    clearInterval(timer);
    onTimeout();
  }, TICK_MS);
  return timer;
}
