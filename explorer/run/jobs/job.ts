// Jobs and their results are plain JSON, so the same ones serve worker threads and a queue.

import type { Recording } from '../../../tracer/file/contents.js';
import type { CrashState, Distribution, ModelName } from '../../contract/report.js';
import type { OptionValues } from '../../contract/target.js';
import type { WorkloadRef } from '../../execution/loaded-target.js';
import type { Setup } from '../../execution/setup.js';
import type { Case, RawFinding } from '../../findings/raw-finding.js';
import type { SiteUse, TaskProfile } from './profile.js';
import type { RecordRequest, Tried, TryRequest } from './viewing/requests.js';

/** What is known before any workload runs. The optional parts are not in shard logs of version 1. */
export interface Prelude {
  /** What formatting shows, and the sites that it reaches. */
  readonly findings: readonly RawFinding[];
  readonly reached: readonly number[];
  readonly formatStates?: number;
  /** The names of the declarations. */
  readonly mechanisms?: readonly string[];
  readonly hasThreads?: boolean;
  /** The checks that cannot be made on this target. */
  readonly notes?: readonly string[];
}

export interface Description extends Prelude {
  readonly name: string;
  readonly domain: string;
  /** See `Domain.outline`. */
  readonly outline?: unknown;
  readonly options: OptionValues;
  readonly model: ModelName;
  readonly defaultWorkloads: readonly string[];
  readonly methods: readonly string[];
  readonly smallDeviceSize: number;
  /** Those that `--faults` adds. */
  readonly faultWorkloads?: readonly WorkloadRef[];
  readonly profile?: readonly SiteUse[];
}

/** Consecutive workloads. How a run is cut into chunks depends on its workloads alone, not on its workers. */
export interface Chunk {
  readonly index: number;
  /** The position in the whole run of the chunk's first workload. */
  readonly firstWorkload: number;
  readonly count: number;
  /** Duplicates are told only among chunks of one scope, so that no suite or file can hide what another would show. */
  readonly scope: string;
  /** How much it explores before any operation counts as a duplicate. An operation costs its events, squared. */
  readonly allowance: number;
  /** Whether it is a workload of a file, checked by itself. */
  readonly isAlone?: boolean;
  /** Only find its operations: another shard makes the checks that every workload gets. */
  readonly traceOnly?: boolean;
  readonly source:
    | { readonly kind: 'suite'; readonly suite: string; readonly from: number }
    | { readonly kind: 'random'; readonly from: number }
    | { readonly kind: 'files'; readonly workloads: readonly WorkloadRef[] };
}

/**
 * - `final`: the crash at a workload's end, which becomes a task only when it fails
 * - `recovery`: crashes within the recovery from a crash
 * - `sequel`: crashes in operations that follow such a recovery
 * - `leak`: the room that an operation's crashes leave
 * - `overlap`: the operation at the same time as others
 */
export const TASK_KINDS = ['operation', 'final', 'recovery', 'sequel', 'leak', 'overlap'] as const;

/** Something to explore, unless earlier tasks had all of its keys. */
export interface Task {
  readonly kind: (typeof TASK_KINDS)[number];
  /** Each starts with `scope`. */
  readonly keys: readonly string[];
  readonly scope: string;
  /** Whether nothing that it leads to is skipped as merely similar: in a workload by itself, or with no dedupe. */
  readonly isThorough?: boolean;
  /** For a duplicate: the crash that showed it to be worth exploring after all. */
  readonly spot?: CrashState;
  /** Whether the survey has seen one of its crashes fail. */
  readonly hasFailed?: boolean;
  /** Its workload and its place in that, and then for each task that leads to it its place among that one's. */
  readonly order: readonly number[];
  readonly workloadIndex: number;
  readonly workload: WorkloadRef;
  readonly operationIndex: number;
  /** The hash of the operation's stores, which running it again must give again. */
  readonly content: number;
  /** For a recovery or a sequel: the crashes that lead to it, and whether the operation had returned by the first. */
  readonly outer?: { readonly crashes: readonly CrashState[]; readonly returned: boolean };
}

export interface Sighting {
  readonly workloadIndex: number;
  readonly operationIndex: number;
  readonly finding: RawFinding;
}

/** Those that any call took, and those that the mounts of crash images took, each as a `BranchSet`. */
export interface Branches {
  readonly taken: readonly number[];
  readonly mounted: readonly number[];
}

/** What running each workload of a chunk once shows. */
export interface Survey {
  readonly workloads: number;
  readonly operations: number;
  /** Operations, the first mount aside, that stored something. */
  readonly writingOperations: number;
  /** Those that the guarantee calls durable, without mounts and unmounts. */
  readonly durableOperations?: number;
  /** Of up to two distinct live states, in a domain that has `identify`. */
  readonly stateDigests?: readonly string[];
  readonly finalStates: number;
  readonly spotStates?: number;
  readonly endedEarly: number;
  readonly branches?: Branches;
  readonly notes?: readonly string[];
  readonly unsupported: Readonly<Record<string, number>>;
  readonly sightings: readonly Sighting[];
  /** Calls into the target that did not end by themselves. */
  readonly runaways: number;
}

export interface Exploration {
  readonly task: Pick<Task, 'kind' | 'keys' | 'order' | 'workloadIndex'>;
  readonly states: number;
  readonly mechanismStates: number;
  /** The runs in which two operations overlapped. */
  readonly schedules?: number;
  readonly bounds: readonly string[];
  readonly distribution: Distribution;
  readonly findings: readonly RawFinding[];
  readonly reached: readonly number[];
  readonly branches?: Branches;
  /** The positions of the declarations that its trace has instances of. */
  readonly matched?: readonly number[];
  readonly runaways: number;
  readonly profile?: TaskProfile;
}

/** A job of a check, to be run with a mutant on. */
export interface Trial {
  readonly kind: 'describe' | 'survey' | 'explore';
  readonly input: Jobs[Trial['kind']]['input'];
  readonly changes: Partial<Pick<Setup, 'mutation' | 'strategy' | 'dedupe' | 'maxStates' | 'profiles'>>;
}

export interface TrialResult {
  readonly output?: Jobs[Trial['kind']]['output'];
  /** Why the mutant could not be checked at all. */
  readonly refusal?: string;
  /** Whether the mutant took effect, and in which operations before any crash. Not known for a `Tampering`. */
  readonly tookEffect: boolean;
  readonly affected: readonly number[];
  /** With `profiles`: the mutants whose code ran and who ran it, and the effects that no exploration has. */
  readonly reached?: readonly (readonly [number, number])[];
  readonly effects?: readonly number[];
  /** With `profiles`: the effects in loading and formatting, which every job builds on. */
  readonly setupEffects?: readonly number[];
}

export interface Jobs {
  describe: { input: null; output: Description };
  survey: { input: Chunk; output: { survey: Survey; tasks: Task[] } };
  explore: { input: readonly Task[]; output: { exploration: Exploration; tasks: Task[]; text?: string }[] };
  /** Gives the same finding with a shorter workload, or as it was. */
  shrink: { input: RawFinding; output: RawFinding };
  /** Gives the ids of the bugs and warnings that formatting and these cases show. */
  examine: { input: readonly Case[]; output: string[] };
  trial: { input: Trial; output: TrialResult };
  /** For the viewer. A recording has typed arrays, so this job cannot go through a queue. */
  record: { input: RecordRequest; output: Recording };
  tryCrash: { input: TryRequest; output: Tried };
}

export type JobKind = keyof Jobs;

/** Runs jobs somewhere, on the setup that it was made for. */
export interface Executor {
  /** How many jobs it is worth having under way. */
  readonly parallelism: number;
  run<Kind extends JobKind>(kind: Kind, input: Jobs[Kind]['input']): Promise<Jobs[Kind]['output']>;
  /** Ends the workers. Jobs under way are rejected. */
  close(): Promise<void>;
}

/** After this many runaway calls a job gives up, and so does a run: each takes as long as a thousand sound ones. */
export const MAX_RUNAWAYS = 8;

export function maxRunawaysOf({ hasBaseline }: Setup): number {
  return hasBaseline ? Number.POSITIVE_INFINITY : MAX_RUNAWAYS;
}
