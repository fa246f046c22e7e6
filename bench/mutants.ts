import { listTargets } from '../explorer/run/catalog.js';
import { FAMILIES, type MutationReport, VERDICTS } from '../explorer/tools/mutation/mutation-report.js';
import { timeCommand } from './command.js';
import { type Row, table } from './table.js';

/** How many mutants of each family are drawn. */
const SAMPLES = { logic: 100, ordering: 40 } as const;

function rowsOf({ target, summary, mutants }: MutationReport): Row[] {
  return FAMILIES.flatMap((family) =>
    [true, false].flatMap((inRecovery) => {
      const tally = summary.byFamily[family][inRecovery ? 'recovery' : 'other'];
      const own = mutants.filter((mutant) => mutant.family === family && mutant.inRecovery === inRecovery);
      const sampled = own.filter((mutant) => mutant.verdict === 'harmless' && mutant.sampled).length;
      const states = own.reduce((sum, mutant) => sum + mutant.crashStates, 0);
      const counts = [tally.available, tally.mutants, ...VERDICTS.map((verdict) => tally[verdict]), sampled, states];
      return tally.available === 0
        ? []
        : [[target, `${family}, ${inRecovery ? 'in recovery' : 'elsewhere'}`, ...counts]];
    }),
  );
}

export function mutantsTable(reports: readonly MutationReport[]): string {
  const verdicts = ['Caught', 'Warned of only', 'Missed', 'Survived', 'Not reached'];
  const heads = ['Target', 'Faults', 'Mutants', 'Tried', ...verdicts, 'Survived only a part of a check', 'States'];
  return table(heads, reports.flatMap(rowsOf));
}

/** `afterimage mutate` on every bundled target, for each family of mutants. */
export function mutants(): string {
  const commands = listTargets().flatMap(({ name }) =>
    FAMILIES.map((family) => ['mutate', name, '--kind', family, '--sample', String(SAMPLES[family])]),
  );
  return mutantsTable(commands.map((command) => timeCommand<MutationReport>(command).output));
}
