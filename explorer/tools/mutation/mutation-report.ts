import type { CheckName, Frame, RunSettings, Strategy } from '../../contract/report.js';

export const MUTATION_REPORT_VERSION = 1;

export const ORDERING_KINDS = [
  'drop',
  'drop-flush',
  'drop-fence',
  'shorten',
  'drop-log',
  'swap',
  'drop-sync',
  'drop-await',
] as const;
export const LOGIC_KINDS = ['negate', 'raise-bound', 'lower-bound', 'cut-loop', 'drop-statement'] as const;
export type MutantKind = (typeof ORDERING_KINDS)[number] | (typeof LOGIC_KINDS)[number];
export const MUTANT_KINDS: readonly MutantKind[] = [...ORDERING_KINDS, ...LOGIC_KINDS];

export const FAMILIES = ['logic', 'ordering'] as const;
export type Family = (typeof FAMILIES)[number];

export function familyOf(kind: MutantKind): Family {
  return (LOGIC_KINDS as readonly string[]).includes(kind) ? 'logic' : 'ordering';
}

/**
 * - `caught`: the check finds a bug.
 * - `warned`: it finds only a warning or a leak, and the reference no bug either.
 * - `missed`: the reference finds a bug or a leak, and a whole check does not.
 * - `harmless`: it survived what was tried, which need not make it harmless. The name is that of version 1.
 * - `unreached`: nothing that was tried runs the code.
 */
export const VERDICTS = ['caught', 'warned', 'missed', 'harmless', 'unreached'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface MutantResult extends Frame {
  /** `FILE:LINE:COLUMN:KIND`, as `--only` takes it. */
  readonly id: string;
  readonly kind: MutantKind;
  readonly family: Family;
  /** Whether a mount runs its code, and whether nothing else does. */
  readonly inRecovery: boolean;
  readonly onlyInRecovery: boolean;
  readonly description: string;
  readonly verdict: Verdict;
  /** What caught it, warned of it, or shows that it was missed. */
  readonly finding?: {
    readonly check?: CheckName;
    readonly message: string;
    readonly operation?: string;
    readonly workload?: string;
  };
  /** A dropped fence that survived every operation that reaches it. */
  readonly maybeRemovable?: boolean;
  /** The operations that the check explores and in which, or after whose crashes, it takes effect;
   * and how many of them it was checked on. */
  readonly operationsReaching: number;
  readonly operationsChecked: number;
  readonly crashStates: number;
  /** Whether the reference met its bound at some crash point. */
  readonly bounded: boolean;
  /** Whether the verdict rests on a part of what the check would do with the mutant. Never for a bug. */
  readonly sampled: boolean;
  /** False if the mutant changed nothing in what was tried, as a bound that is never met does. */
  readonly tookEffect: boolean;
  /** The reference's share of the work. It always takes a sample. */
  readonly reference: { readonly operations: number; readonly crashStates: number };
}

export type Tally = Readonly<Record<Verdict, number>> & {
  /** How many were tried. */
  readonly mutants: number;
  /** How many there were to sample from. */
  readonly available: number;
};

export interface MutationReport {
  readonly version: typeof MUTATION_REPORT_VERSION;
  readonly target: string;
  readonly strategy: Strategy;
  readonly settings: RunSettings & {
    readonly maxOperations: number;
    readonly budget: number;
    readonly sample: number | 'all';
    readonly kinds: readonly MutantKind[];
    readonly only: readonly string[];
  };
  readonly summary: Tally & {
    readonly byKind: Readonly<Partial<Record<MutantKind, Tally>>>;
    readonly byFamily: Readonly<Record<Family, { readonly recovery: Tally; readonly other: Tally }>>;
    readonly crashStates: number;
    /** False if it was interrupted, and `mutants` lacks some. */
    readonly complete: boolean;
    readonly durationMs: number;
  };
  readonly mutants: readonly MutantResult[];
  readonly notes: readonly string[];
}
