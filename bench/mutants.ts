import { listTargets } from '../explorer/catalog.js';
import { type MutationReport, VERDICTS } from '../explorer/mutation/mutation-report.js';
import { timeCommand } from './command.js';
import { type Row, table } from './table.js';

function mutantsRow({ target, summary, mutants, settings }: MutationReport): Row {
  const survivors = mutants.filter(({ verdict }) => verdict === 'harmless' || verdict === 'warned');
  const sampled = survivors.filter((mutant) => mutant.operationsChecked < mutant.operationsReaching).length;
  const bounded = survivors.filter((mutant) => mutant.bounded).length;
  const bounds = [`${settings.maxOperations} (${sampled})`, `${settings.maxStates} (${bounded})`];
  return [target, summary.mutants, ...VERDICTS.map((verdict) => summary[verdict]), summary.crashStates, ...bounds];
}

/** `afterimage mutate` on every bundled target. */
export function mutants(): string {
  const rows = listTargets().map(({ name }) => mutantsRow(timeCommand<MutationReport>(['mutate', name]).output));
  const bounds = ['`--max-operations` (survivors that met it)', '`--max-states` (survivors that met it)'];
  return table(
    ['Target', 'Mutants', 'Caught', 'Warned of only', 'Missed', 'Harmless', 'Not reached', 'States', ...bounds],
    rows,
  );
}
