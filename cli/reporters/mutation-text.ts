import type { MutantResult, MutationReport, Verdict } from '../../explorer/tools/mutation/mutation-report.js';
import { counted, printable } from '../printable.js';

const MEANINGS: Readonly<Record<Verdict, string>> = {
  caught: 'a bug, with a state that replays',
  warned: 'a warning, but no state that fails',
  missed: 'only exhaustive finds the bug',
  harmless: 'no damage, as far as explored',
  unreached: 'no workload runs the code',
};

function section(title: string, mutants: readonly MutantResult[]): string[] {
  const lines = mutants.flatMap(({ file, line, column, function: name, description, finding }) => [
    `  ${file}:${line}:${column} in ${name}: ${description}`,
    ...(finding ? [`    ${finding.check} in ${finding.operation}: ${finding.message}`] : []),
  ]);
  return mutants.length === 0 ? [] : [title, ...lines, ''];
}

/** Lists the mutants that call for action. The caught ones and the other harmless ones are in the JSON. */
export function mutationText({ target, strategy, settings, summary, mutants }: MutationReport): string {
  const having = (verdict: Verdict): MutantResult[] => mutants.filter((mutant) => mutant.verdict === verdict);
  const survivors = [...having('harmless'), ...having('warned')];
  const sampled = survivors.filter((mutant) => mutant.operationsChecked < mutant.operationsReaching).length;
  const bounded = survivors.filter((mutant) => mutant.bounded).length;
  const lines = [
    ...section(`missed by ${strategy}:`, having('missed')),
    ...section('not reached by the workloads:', having('unreached')),
    ...section('warned of only:', having('warned')),
    ...section(
      'fences that may be removable:',
      having('harmless').filter((mutant) => mutant.maybeRemovable),
    ),
    ...Object.entries(MEANINGS).map(
      ([verdict, meaning]) => `${verdict.padEnd(10)}${String(summary[verdict as Verdict]).padStart(5)}  ${meaning}`,
    ),
    '',
    `Of the ${counted(survivors.length, 'survivor')}, ${sampled} had more than ${settings.maxOperations} operations to be checked on (--max-operations),`,
    `and ${bounded} had a crash point with more than ${settings.maxStates} states (--max-states).`,
    '',
    `${target}: ${counted(summary.mutants, 'mutant')}, ${summary.missed} missed, ${counted(summary.crashStates, 'crash state')} in ${(summary.durationMs / 1000).toFixed(1)} s${summary.complete ? '' : ' (interrupted)'}`,
  ];
  return `${lines.map(printable).join('\n')}\n`;
}
