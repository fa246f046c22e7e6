import type { Outcome } from '../../contract/domain.js';
import type { Frame } from '../../contract/report.js';

/** How one of two operations went. Times are those of the trace. */
export interface ThreadRun {
  readonly outcome: Outcome;
  /** As `Domain.describeEnd` has it. */
  readonly end: string;
  readonly startedAt: number;
  readonly returnedAt: number;
  readonly isAsync: boolean;
  readonly fuel: number;
}

/** A place at which the first operation can be pre-empted. */
export interface Point {
  readonly time: number;
  /** A call path that tells it from points at other places in the code. */
  readonly path: number;
}

/** What happened in an overlap. */
export interface History {
  /** By thread. None if either went wrong, or if the second had to wait for the first, as it need not at a later point. */
  readonly runs?: readonly [ThreadRun, ThreadRun];
  /** Those that the first passed before the second began. */
  readonly points: { readonly step: readonly Point[]; readonly wait: readonly Point[] };
  /** Where the first was when the second began, innermost first. None if it had returned. */
  readonly cutAt?: () => readonly Frame[];
  /** Whether that was a wait. */
  readonly isAsync: boolean;
  /** By thread: where each waits for the other. */
  readonly deadlock?: readonly (readonly Frame[])[];
}
