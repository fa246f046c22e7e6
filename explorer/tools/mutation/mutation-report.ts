import type { CheckName, Frame, RunSettings, Strategy } from '../../contract/report.js';

export const MUTATION_REPORT_VERSION = 1;

export const MUTANT_KINDS = ['drop', 'drop-flush', 'drop-fence', 'shorten', 'drop-log', 'swap'] as const;
export type MutantKind = (typeof MUTANT_KINDS)[number];

/**
 * - `caught`: the strategy finds a bug, with a state that replays.
 * - `warned`: it only warns, and `exhaustive` finds no bug either.
 * - `missed`: only `exhaustive` finds a bug.
 * - `harmless`: neither finds anything, as far as they explored.
 * - `unreached`: no workload runs the code.
 */
export const VERDICTS = ['caught', 'warned', 'missed', 'harmless', 'unreached'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface MutantResult extends Frame {
  readonly kind: MutantKind;
  readonly description: string;
  readonly verdict: Verdict;
  /** What caught it, warned of it, or shows that it was missed. */
  readonly finding?: {
    readonly check?: CheckName;
    readonly message: string;
    readonly operation?: string;
    readonly workload?: string;
  };
  /** A dropped fence that proved harmless. */
  readonly maybeRemovable?: boolean;
  /** The distinct operations and recoveries that reach it, and how many of them it was checked on. */
  readonly operationsReaching: number;
  readonly operationsChecked: number;
  readonly crashStates: number;
  /** Whether `exhaustive` met its bound at some crash point. */
  readonly bounded: boolean;
}

export interface MutationReport {
  readonly version: typeof MUTATION_REPORT_VERSION;
  readonly target: string;
  readonly strategy: Strategy;
  readonly settings: RunSettings & { readonly maxOperations: number };
  readonly summary: Readonly<Record<Verdict, number>> & {
    readonly mutants: number;
    readonly crashStates: number;
    /** False if it was interrupted, and `mutants` lacks some. */
    readonly complete: boolean;
    readonly durationMs: number;
  };
  readonly mutants: readonly MutantResult[];
}
