import type { FaultName, ModelName, Severity, Strategy } from './report.js';
import type { OptionValue } from './target.js';

export const DEFAULT_TIMEOUT_SECONDS = 30;

/** One of `count` parts of a run, from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** What to check and how. The names follow the flags of `afterimage check`. */
export interface CheckRequest {
  /** A bundled target's name, or the path of a target's file or folder. */
  readonly target: string;
  /** Suites, files and folders. Default: the target's own choice. */
  readonly workloads?: readonly string[];
  /** The id of a patch in the target's `bugs` folder. */
  readonly bug?: string;
  /** Strings are converted to each option's type. */
  readonly options?: Readonly<Record<string, OptionValue>>;
  /** Default: `mech-2cp`. */
  readonly strategy?: Strategy;
  /** Default: the target's own choice, or `x86`. */
  readonly model?: ModelName;
  /** On files: also run workloads in each of which one call goes wrong in one of these ways. Default: none. */
  readonly faults?: readonly FaultName[];
  /** Skip operations that are like earlier ones. Default: true, but not under the exhaustive strategies. */
  readonly dedupe?: boolean;
  /** Also plan crashes for pairs of unprotected stores. Default: false. */
  readonly pairs?: boolean;
  /** How many crashes deep to go within recovery. Default: 1. */
  readonly recoveryDepth?: number;
  /** The exhaustive strategies' bound for each crash point. Default: 1024. */
  readonly maxStates?: number;
  /** Default: 0. */
  readonly seed?: number;
  /** Stop at the first finding that fails the run. Default: false. */
  readonly bail?: boolean;
  /** Default: `warning`. */
  readonly failOn?: Severity;
  /** The ids, present or former, of findings that do not fail the run. `acceptedTerms` limits one to some routes. */
  readonly accepted?: readonly string[];
  /** Its findings are to be accepted, so the run goes on past calls that never end. Default: false. */
  readonly updatesBaseline?: boolean;
  /** Look for a smaller workload for each finding. Default: true. */
  readonly shrink?: boolean;
  /** Propose and verify fixes. Default: true. */
  readonly fixes?: boolean;
  /** Worker threads. Default: one for each core. */
  readonly jobs?: number;
  /** Seconds that one call into the target may take before it counts as hung. Default: 30. */
  readonly timeout?: number;
  /** Do only a part of the run. `afterimage merge` adds the parts up. */
  readonly shard?: Shard;
  /** The address of a Redis whose workers are to run the jobs. */
  readonly queue?: string;
  /** The folder that relative paths start from. Default: the working directory. */
  readonly cwd?: string;
}

type SharedField =
  'strategy' | 'model' | 'pairs' | 'maxStates' | 'seed' | 'bail' | 'failOn' | 'accepted' | 'jobs' | 'timeout' | 'cwd';

/** The names follow the flags of `afterimage check-log`. */
export interface CheckLogRequest extends Pick<CheckRequest, SharedField> {
  readonly log: string;
  /** The pool as it was before the run. Default: zeros. */
  readonly image?: string;
  /** A command, or the path of a JavaScript module. */
  readonly checker: string;
  /** Crash only between the markers `NAME.BEGIN` and `NAME.END` of these names. Default: everywhere. */
  readonly regions?: readonly string[];
  readonly skippedRegions?: readonly string[];
  /** Folders in which to look for the program's source. */
  readonly sources?: readonly string[];
}

export interface Progress {
  readonly phase: 'instrumenting' | 'checking' | 'shrinking' | 'fixing';
  readonly done: number;
  readonly total: number;
  readonly crashStates: number;
  readonly findings: number;
}

export interface RunControl {
  /** Aborting ends the workers, and the run resolves with a report marked as interrupted. */
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}
