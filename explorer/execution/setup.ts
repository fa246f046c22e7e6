import type { Program } from '../../instrument/program.js';
import type { Tampering } from '../../tracer/medium.js';
import type { FaultName, ModelName } from '../contract/report.js';
import type { OptionValue } from '../contract/target.js';
import type { PlanSettings } from '../plans/planner.js';

/** Where a request's source is. */
export interface Sources {
  readonly entry: string;
  readonly patchFile?: string;
}

/** A fault to run with: a site that misbehaves, or the number of a mutant in the program's schema. */
export type Mutation = Tampering | { readonly number: number };

/** All that decides what a job gives. Plain data, the same for every worker of a run. */
export interface Setup extends PlanSettings {
  readonly program: Program;
  /** The target's file, as `SourceFile.path`. */
  readonly entry: string;
  /** As the user gave them. */
  readonly options: Readonly<Record<string, OptionValue>>;
  readonly model?: ModelName;
  readonly faults?: readonly FaultName[];
  readonly dedupe: boolean;
  readonly recoveryDepth: number;
  /** Calls that never end may then be accepted ones, which must not end the search. */
  readonly hasBaseline?: boolean;
  readonly mutation?: Mutation;
  /** Whether explorations say which sites they use. */
  readonly profiles?: boolean;
}
