import {
  FAMILIES,
  type MutantResult,
  type MutationReport,
  type Tally,
  VERDICTS,
  type Verdict,
} from '../../explorer/tools/mutation/mutation-report.js';
import { counted, printable } from '../printable.js';

const WORDS: Readonly<Record<Verdict, readonly [name: string, meaning: string]>> = {
  caught: ['caught', 'the check finds a bug'],
  warned: ['warned', 'a warning or a leak, but no bug'],
  missed: ['missed', 'the reference finds damage, and a whole check does not'],
  harmless: ['survived', 'nothing found in what was tried; it may still do damage'],
  unreached: ['unreached', 'no workload runs the code'],
};

function section(title: string, mutants: readonly MutantResult[]): string[] {
  const lines = mutants.flatMap(({ file, line, column, kind, function: name, description, finding }) => [
    `  ${file}:${line}:${column}:${kind} in ${name}: ${description}`,
    ...(finding ? [`    ${finding.check ? `${finding.check} in ${finding.operation}: ` : ''}${finding.message}`] : []),
  ]);
  return mutants.length === 0 ? [] : [title, ...lines, ''];
}

function splitTable({ summary }: MutationReport): string[] {
  const row = (name: string, cells: readonly (string | number)[]): string =>
    name.padEnd(22) + cells.map((cell) => String(cell).padStart(10)).join('');
  const tallyRow = (name: string, tally: Tally): string[] =>
    tally.available === 0 ? [] : [row(name, [tally.available, tally.mutants, ...VERDICTS.map((one) => tally[one])])];
  return [
    row('', ['mutants', 'tried', ...VERDICTS.map((verdict) => WORDS[verdict][0])]),
    ...FAMILIES.flatMap((family) => [
      ...tallyRow(`${family}, in recovery`, summary.byFamily[family].recovery),
      ...tallyRow(`${family}, elsewhere`, summary.byFamily[family].other),
    ]),
  ];
}

function boundsText({ settings, mutants }: MutationReport): string[] {
  const left = mutants.filter(({ verdict }) => verdict === 'harmless' || verdict === 'warned');
  if (left.length === 0) return [];
  const sampled = left.filter((mutant) => mutant.sampled).length;
  const bounded = left.filter((mutant) => mutant.bounded).length;
  const sample = `${counted(settings.maxOperations, 'operation')} (--max-operations) or about ${counted(settings.budget, 'state')} (--budget)`;
  return [
    `Of the ${left.length} that survived or were only warned of, ${sampled} got only a part of a check: up to ${sample}.`,
    `The reference had the same bounds, and for ${bounded} a crash point with more than ${counted(settings.maxStates, 'state')} (--max-states).`,
    '',
  ];
}

/** Lists the mutants that were not caught. The caught ones are in the JSON. */
export function mutationText(report: MutationReport): string {
  const { target, strategy, summary, mutants, notes } = report;
  const having = (verdict: Verdict): MutantResult[] => mutants.filter((mutant) => mutant.verdict === verdict);
  const survivors = (counts: (mutant: MutantResult) => unknown): MutantResult[] => having('harmless').filter(counts);
  const tried = `${summary.mutants < summary.available ? `${summary.mutants} of ` : ''}${counted(summary.available, 'mutant')}`;
  const lines = [
    ...section(`missed by ${strategy}:`, having('missed')),
    ...section('not reached by the workloads:', having('unreached')),
    ...section('warned of only:', having('warned')),
    ...section(
      'survived:',
      survivors((one) => one.tookEffect && !one.maybeRemovable),
    ),
    ...section(
      'survived, as no workload makes it change anything:',
      survivors((one) => !one.tookEffect),
    ),
    ...section(
      'survived, fences or syncs that may be removable:',
      survivors((one) => one.tookEffect && one.maybeRemovable),
    ),
    ...splitTable(report),
    '',
    ...VERDICTS.map((one) => `${WORDS[one][0].padEnd(10)}${String(summary[one]).padStart(5)}  ${WORDS[one][1]}`),
    '',
    ...boundsText(report),
    ...notes.map((note) => `note: ${note}`),
    `${target}: ${tried}, ${summary.missed} missed, ${counted(summary.crashStates, 'crash state')} in ${(summary.durationMs / 1000).toFixed(1)} s${summary.complete ? '' : ' (interrupted)'}`,
  ];
  return `${lines.map(printable).join('\n')}\n`;
}
