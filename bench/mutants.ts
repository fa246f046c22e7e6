import { listTargets } from '../explorer/run/catalog.js';
import { type MutationReport, VERDICTS } from '../explorer/tools/mutation/mutation-report.js';
import { timeCommand } from './command.js';
import { type Row, table } from './table.js';

/** These have the most states for each mutant, so they run under lower bounds. */
const LOWER_BOUNDS = new Set(['denova', 'soupfs']);
const LOWER_FLAGS = ['--max-operations', '6', '--max-states', '32'];

function mutantsRow({ target, summary, mutants, settings }: MutationReport): Row {
  const survivors = mutants.filter(({ verdict }) => verdict === 'harmless' || verdict === 'warned');
  const sampled = survivors.filter((mutant) => mutant.operationsChecked < mutant.operationsReaching).length;
  const bounded = survivors.filter((mutant) => mutant.bounded).length;
  const bounds = [`${settings.maxOperations} (${sampled})`, `${settings.maxStates} (${bounded})`];
  return [target, summary.mutants, ...VERDICTS.map((verdict) => summary[verdict]), summary.crashStates, ...bounds];
}

export function mutantsTable(reports: readonly MutationReport[]): string {
  const verdicts = ['Caught', 'Warned of only', 'Missed', 'Harmless', 'Not reached'];
  const bounds = ['`--max-operations` (survivors that met it)', '`--max-states` (survivors that met it)'];
  return table(['Target', 'Mutants', ...verdicts, 'States', ...bounds], reports.map(mutantsRow));
}

/** `afterimage mutate` on every bundled target. */
export function mutants(): string {
  const commands = listTargets().map(({ name }) => ['mutate', name, ...(LOWER_BOUNDS.has(name) ? LOWER_FLAGS : [])]);
  return mutantsTable(commands.map((command) => timeCommand<MutationReport>(command).output));
}
