import {
  FAMILIES,
  type MutantResult,
  type MutationReport,
  VERDICTS,
} from '../explorer/tools/mutation/mutation-report.js';
import { timeCommand } from './command.js';
import { type Row, table } from './table.js';

/** Large enough to hold 100 faults in logic. */
const SAMPLE = ['--sample', '135'];
const FEW_WORKLOADS = ['ace:seq1', 'extended:truncates', 'extended:orphans', 'extended:remounts'].flatMap((name) => [
  '-w',
  name,
]);
const RUNS = [
  ['nova', '--budget', '300', ...FEW_WORKLOADS, '-w', 'extended:snapshots'],
  ['pmfs', '--budget', '300'],
  ['winefs', '--budget', '200', ...FEW_WORKLOADS],
];

function countsOf(available: number, mutants: readonly MutantResult[]): number[] {
  const survivors = mutants.filter(({ verdict }) => verdict === 'harmless');
  return [
    available,
    mutants.length,
    ...VERDICTS.map((verdict) => mutants.filter((mutant) => mutant.verdict === verdict).length),
    survivors.filter(({ tookEffect }) => !tookEffect).length,
    survivors.filter(({ sampled }) => sampled).length,
    survivors.filter(({ bounded }) => bounded).length,
  ];
}

function rowsOf({ target, summary, mutants }: MutationReport): Row[] {
  return FAMILIES.flatMap((family) =>
    [true, false].map((inRecovery) => {
      const { available } = summary.byFamily[family][inRecovery ? 'recovery' : 'other'];
      const own = mutants.filter((mutant) => mutant.family === family && mutant.inRecovery === inRecovery);
      return [target, `${family}, ${inRecovery ? 'in recovery' : 'elsewhere'}`, ...countsOf(available, own)];
    }),
  );
}

export function mutantsTable(reports: readonly MutationReport[]): string {
  const verdicts = ['Caught', 'Warned', 'Missed', 'Survived', 'Unreached'];
  const heads = [
    'Target',
    'Faults',
    'Mutants',
    'Tried',
    ...verdicts,
    'No effect',
    'Part of a check',
    'Met `--max-states`',
  ];
  const available = reports.reduce((sum, { summary }) => sum + summary.available, 0);
  const all = reports.flatMap(({ mutants }) => mutants);
  return table(heads, [...reports.flatMap(rowsOf), ['all', '', ...countsOf(available, all)]]);
}

export function mutants(): string {
  return mutantsTable(RUNS.map((run) => timeCommand<MutationReport>(['mutate', ...run, ...SAMPLE]).output));
}
