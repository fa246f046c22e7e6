import type { Mutant } from './mutants.js';
import {
  type Family,
  familyOf,
  MUTANT_KINDS,
  type MutantResult,
  type MutationReport,
  type Tally,
  type Verdict,
} from './mutation-report.js';

type Member = Pick<Mutant, 'kind' | 'inRecovery'>;

/** Counts the verdicts in all, by kind, and by family in recovery and elsewhere. */
export function tallies(
  available: readonly Member[],
  results: readonly MutantResult[],
): Tally & Pick<MutationReport['summary'], 'byKind' | 'byFamily'> {
  const tally = (belongs: (member: Member) => boolean): Tally => {
    const own = results.filter(belongs);
    const count = (verdict: Verdict): number => own.filter((result) => result.verdict === verdict).length;
    return {
      mutants: own.length,
      available: available.filter(belongs).length,
      caught: count('caught'),
      warned: count('warned'),
      missed: count('missed'),
      harmless: count('harmless'),
      unreached: count('unreached'),
    };
  };
  const split = (family: Family): { recovery: Tally; other: Tally } => ({
    recovery: tally(({ kind, inRecovery }) => familyOf(kind) === family && inRecovery),
    other: tally(({ kind, inRecovery }) => familyOf(kind) === family && !inRecovery),
  });
  const byKind = MUTANT_KINDS.map((kind) => [kind, tally((member) => member.kind === kind)] as const);
  return {
    ...tally(() => true),
    byKind: Object.fromEntries(byKind.filter(([, one]) => one.available > 0)),
    byFamily: { logic: split('logic'), ordering: split('ordering') },
  };
}
