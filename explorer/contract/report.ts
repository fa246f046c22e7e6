import type { OptionValues } from './target.js';

export const REPORT_VERSION = 1;

export const STRATEGIES = ['mech-2cp', '2cp', 'mech-exhaustive', 'exhaustive'] as const;
export type Strategy = (typeof STRATEGIES)[number];

export const MODELS = ['x86', 'eadr', 'posix', 'ext4', 'xfs', 'btrfs', 'kill'] as const;
export type ModelName = (typeof MODELS)[number];
export const DEFAULT_MODEL: ModelName = 'x86';

/** Calls on files that go wrong with no crash: a sync fails, a write stores only a prefix, or there is no space. */
export const FAULTS = ['sync', 'short-write', 'full-disk'] as const;
export type FaultName = (typeof FAULTS)[number];

/** Worst first. */
export const SEVERITIES = ['bug', 'warning', 'performance'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** The first six and `leak` test a state, `checker` is a store log's own test, and the rest need only the trace. */
export const CHECKS = [
  'recovery',
  'stat',
  'durability',
  'write',
  'unprotected-store',
  'operation',
  'checker',
  'invariant',
  'unflushed-store',
  'redundant-flush',
  'redundant-fence',
  'leak',
  'redundant-sync',
] as const;
export type CheckName = (typeof CHECKS)[number];

export interface Frame {
  /** Relative to the working directory if it lies within it, and otherwise absolute. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly function: string;
}

/**
 * - `lost`, `torn`, `kept`: a store of the failing crash state
 * - `crash`: the ordering point that the crash came before
 * - `thrown`: where the target threw or logged an error
 * - `earlier`, `later`: the two stores of a broken ordering rule
 * - `site`: the store, flush, fence or operation that the finding is about
 */
export type LocationRole = 'lost' | 'torn' | 'kept' | 'crash' | 'thrown' | 'earlier' | 'later' | 'site';

export interface Location extends Frame {
  readonly role: LocationRole;
  /** What is stored, as `struct.field` where that is known. */
  readonly label?: string;
  readonly address?: number;
  readonly size?: number;
  /** For people: a number in hex, or the first bytes of a wider value. */
  readonly oldValue?: string;
  readonly newValue?: string;
  /** On files: the calls in packages that this line led to, innermost first. */
  readonly within?: readonly Frame[];
  /** The calls that led here, innermost first. */
  readonly callers: readonly Frame[];
  /** The lines around it, as they were checked. */
  readonly code?: { readonly firstLine: number; readonly lines: readonly string[] };
  /** Set for the `crash` that came before a recovery, in a finding that takes two. */
  readonly isFirstCrash?: boolean;
}

/** A store that a crash did not keep whole. */
export interface LostStore {
  readonly event: number;
  /** If it is torn: for each of its lines, two hex digits with a bit for each 8-byte word that was kept. */
  readonly keptWords?: string;
}

/** Everything issued before event `time` is in the image, but for `lost`. Events count from the first mount. */
export interface CrashState {
  readonly time: number;
  readonly lost: readonly LostStore[];
}

/** All that it takes to see a finding again. */
export interface Reproduction {
  readonly workloadName: string;
  /** The text of a workload file. */
  readonly workload: string;
  /** The operation at fault, where 0 is the first mount. In a store log, how many markers came before the crash. */
  readonly operationIndex: number;
  /** That operation, for people. */
  readonly operationText: string;
  /** Whether it had returned when the crash came. */
  readonly returned: boolean;
  /** The crash, then each further crash during the recovery from the one before. None if it takes no crash. */
  readonly crashes: readonly CrashState[];
  /** The event that the finding points at: the store that `unprotected-store` tests, or that of a trace rule. */
  readonly event?: number;
  /** Set if the first crash came within `format`, from whose start its events then count. */
  readonly inFormat?: boolean;
  /** Set if operations ran between the first crash and the second, whose events count from the first recovery. */
  readonly sequel?: Sequel;
}

/** The operations that ran on a recovered system, and the one that the second crash met. */
export type Sequel = Pick<Reproduction, 'workload' | 'operationIndex' | 'operationText' | 'returned'>;

export interface Invariant {
  readonly mechanism: string;
  /** `ordering`, `location`, `data` or another that the mechanism defines. */
  readonly rule: string;
  readonly message: string;
}

/** Text to insert before a line and column, both from 1. */
export interface Insertion {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly text: string;
}

export type Fix =
  | {
      readonly verified: true;
      readonly description: string;
      readonly diff: string;
      readonly insertion: Insertion;
      /** All of them, if it takes more than one, as a fix on files may. Places are those of the unchanged file. */
      readonly insertions?: readonly Insertion[];
    }
  | { readonly verified: false; readonly description: string };

/** One thing that happened while two operations overlapped. */
export interface ThreadStep {
  /** 1 or 2. None for the crash. */
  readonly thread?: number;
  readonly text: string;
  readonly place?: Frame;
}

export interface Finding {
  /** Stands for the root cause, and survives unrelated edits. */
  readonly id: string;
  /** The coarser ids that baselines of version 1 know it by. */
  readonly formerIds?: readonly string[];
  /** The chains of calls by which the fault was reached. A baseline accepts only those that it lists. */
  readonly routes?: readonly string[];
  readonly severity: Severity;
  readonly check: CheckName;
  readonly message: string;
  /** The kind of operation, such as `rename`. */
  readonly operation: string;
  readonly expected?: string;
  readonly found?: string;
  /** The most telling first. */
  readonly locations: readonly Location[];
  /** How many crash states, or places in traces, showed it. */
  readonly count: number;
  /** How many states had been tested, in workload order, when it first showed. */
  readonly statesUntilFound: number;
  /** The broken invariant that this is, or that this crash state proves harmful. */
  readonly invariant?: Invariant;
  readonly reproduction?: Reproduction;
  /** For a finding that takes two threads: what they did, in time order. */
  readonly timeline?: readonly ThreadStep[];
  readonly fix?: Fix;
  /** On files: the models under which a crash can leave this state. */
  readonly models?: readonly string[];
  /** On files: the folder as the crash left it, a line for each entry. */
  readonly folder?: readonly string[];
  /** Set when a baseline accepts it, so that it does not fail the run. */
  readonly accepted?: boolean;
}

export interface Summary {
  readonly workloads: number;
  readonly operations: number;
  readonly uniqueOperations: number;
  /** Planned states within operations. */
  readonly crashStates: number;
  /** Those of `crashStates` that are mechanisms' own plans. */
  readonly mechanismStates: number;
  /** States at the end of workloads. */
  readonly finalStates: number;
  /** States within recovery. */
  readonly recoveryStates: number;
  /** States in operations that follow a recovery. */
  readonly sequelStates?: number;
  /** States tried in operations that were otherwise skipped as duplicates. */
  readonly spotStates?: number;
  /** States within `format`. */
  readonly formatStates?: number;
  /** States whose room was measured. */
  readonly leakStates?: number;
  /** With `threads`: the runs in which two operations overlapped, and the states that were tested in them. */
  readonly overlaps?: { readonly schedules: number; readonly states: number };
  /** Calls that the target lacks, by kind. */
  readonly unsupported: Readonly<Record<string, number>>;
  /** Workloads that ended early, at a call that failed as the reference model says it must. */
  readonly endedEarly: number;
  readonly complete: boolean;
  /** Why it is not complete: each bound that was met, `--bail`, or an interruption. */
  readonly incomplete: readonly string[];
  readonly interrupted: boolean;
  readonly durationMs: number;
  /** Set for a store log, whose `crashStates` are its distinct images. */
  readonly storeLog?: { readonly records: number; readonly stores: number; readonly crashPoints: number };
}

export interface Coverage {
  /** Stores, flushes and fences in the source. */
  readonly sites: number;
  readonly reached: number;
  readonly unreached: readonly (Frame & { readonly kind: string })[];
  /** The branches of the functions that mounts of crash images ran, but for those that only throw or log an error. */
  readonly recovery?: { readonly branches: number; readonly reached: number; readonly unreached: readonly Frame[] };
}

/** Element n counts the crash points that had n such stores. */
export interface Distribution {
  readonly inFlight: readonly number[];
  readonly unprotected: readonly number[];
}

/** How the run was set up, beyond its strategy. */
export interface RunSettings {
  /** A bundled target's name, or the path of the target's file or of the store log. */
  readonly source: string;
  /** Changes when the source does. */
  readonly sourceDigest: string;
  readonly bug?: string;
  readonly options: OptionValues;
  readonly workloads: readonly string[];
  readonly model: ModelName;
  readonly seed: number;
  readonly dedupe: boolean;
  readonly pairs: boolean;
  readonly recoveryDepth: number;
  readonly maxStates: number;
  readonly faults?: readonly FaultName[];
  /** Set if `source` is a store log. */
  readonly storeLog?: StoreLogSettings;
  /** Set if the source is a program that ran under strace. */
  readonly command?: CommandSettings;
}

/** The flags that only `afterimage check-command` has. */
export interface CommandSettings {
  readonly dir: string;
  readonly program: readonly string[];
  readonly checker?: string;
  readonly observe?: string;
  readonly scratch: readonly string[];
  readonly recording?: string;
}

/** The flags that only `afterimage check-log` has. */
export interface StoreLogSettings {
  readonly checker: string;
  readonly image?: string;
  readonly regions: readonly string[];
  readonly skippedRegions: readonly string[];
  readonly sources: readonly string[];
}

/** What `afterimage merge` needs of a shard. Only it reads `log`. */
export interface ShardPart {
  readonly index: number;
  readonly count: number;
  readonly version: number;
  readonly log: string;
}

export interface Report {
  readonly version: typeof REPORT_VERSION;
  readonly target: string;
  readonly strategy: Strategy;
  readonly settings: RunSettings;
  readonly summary: Summary;
  /** Worst first, then in the order in which they were found. */
  readonly findings: readonly Finding[];
  readonly coverage: Coverage;
  readonly distribution: Distribution;
  /** What the user should know and is no finding, such as files that were passed over. */
  readonly notes: readonly string[];
  /** Set when this is one shard of a run. */
  readonly shard?: ShardPart;
  /** Set when a baseline was applied: its entries that nothing matched. */
  readonly staleBaseline?: readonly { readonly id: string; readonly message: string }[];
}

/** Whether a finding fails a run with this `--fail-on`. */
export function fails(finding: Pick<Finding, 'severity' | 'accepted'>, failOn: Severity): boolean {
  return !finding.accepted && SEVERITIES.indexOf(finding.severity) <= SEVERITIES.indexOf(failOn);
}
