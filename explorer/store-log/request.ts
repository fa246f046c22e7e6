import type { CheckRequest } from '../contract/request.js';

type SharedField =
  'strategy' | 'model' | 'pairs' | 'maxStates' | 'seed' | 'bail' | 'failOn' | 'accepted' | 'jobs' | 'timeout' | 'cwd';

/** A log, and what it takes to build its crash images. */
export interface LogRequest extends Pick<CheckRequest, 'model' | 'strategy' | 'cwd'> {
  readonly log: string;
  /** The pool as it was before the run. Default: zeros. */
  readonly image?: string;
  /** That of a report whose event numbers are to hold. */
  readonly digest?: string;
}

/** The names follow the flags of `afterimage check-log`. */
export interface CheckLogRequest extends Omit<LogRequest, 'digest'>, Pick<CheckRequest, SharedField> {
  /** A command, or the path of a JavaScript module. */
  readonly checker: string;
  /** Crash only between the markers `NAME.BEGIN` and `NAME.END` of these names. Default: everywhere. */
  readonly regions?: readonly string[];
  readonly skippedRegions?: readonly string[];
  /** Folders in which to look for the program's source. */
  readonly sources?: readonly string[];
}
