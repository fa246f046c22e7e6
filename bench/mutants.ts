import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  FAMILIES,
  type MutantResult,
  type MutationReport,
  VERDICTS,
} from '../explorer/tools/mutation/mutation-report.js';
import { timeCommand } from './command.js';
import { type Row, table } from './table.js';

function onWorkloads(...names: string[]): string[] {
  return names.flatMap((name) => ['-w', name]);
}

const OF_FILE_SYSTEMS = onWorkloads('ace:seq1', 'extended:truncates', 'extended:orphans', 'extended:remounts');
const OF_STORES = onWorkloads('bounded:seq1', 'extended:overwrites');
const BUDGET = ['--budget', '200'];
/** Each sample is large enough to hold 100 faults in logic. */
const RUNS = [
  ['nova', ...OF_FILE_SYSTEMS, ...onWorkloads('extended:snapshots')],
  ['pmfs', ...OF_FILE_SYSTEMS, ...onWorkloads('extended:journal-wrap')],
  ['winefs', ...OF_FILE_SYSTEMS],
].map((run) => [...run, ...BUDGET, '--sample', '135']);
const OTHER_RUNS = [
  ...['adl', 'zcl', 'plfs', 'featherstitch'].map((name) => [name, ...onWorkloads('ace:seq1', 'extended:truncates')]),
  ['rh-skiplist', ...OF_STORES, ...onWorkloads('extended:splits')],
  ...['midas', 'dkvs', 'anvil', 'bolt', 'slm-db'].map((name) => [name, ...OF_STORES]),
].map((run) => [...run, ...BUDGET, '--sample', '50']);

const VERDICT_HEADS = ['Caught', 'Warned', 'Missed', 'Survived', 'Unreached'];
const HEADS = ['Mutants', 'Tried', ...VERDICT_HEADS, 'No effect', 'Part of a check', 'Met `--max-states`'];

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
  const available = reports.reduce((sum, { summary }) => sum + summary.available, 0);
  const all = reports.flatMap(({ mutants }) => mutants);
  return table(['Target', 'Faults', ...HEADS], [...reports.flatMap(rowsOf), ['all', '', ...countsOf(available, all)]]);
}

/** With `AFTERIMAGE_REPORTS`, each report is kept in that folder, and one that is there already is not made again. */
function reportOf(run: readonly string[]): MutationReport {
  const folder = process.env.AFTERIMAGE_REPORTS;
  const file = folder && join(folder, `${run[0]}.json`);
  if (file && existsSync(file)) return JSON.parse(readFileSync(file, 'utf8'));
  const { output } = timeCommand<MutationReport>(['mutate', ...run]);
  if (file) writeFileSync(file, JSON.stringify(output));
  return output;
}

export function mutants(): string {
  return mutantsTable(RUNS.map(reportOf));
}

export function mutantsOfOthers(): string {
  const rows = OTHER_RUNS.map(reportOf).map(({ target, summary, mutants: tried }) => [
    target,
    ...countsOf(summary.available, tried).toSpliced(2, 0, tried.filter(({ family }) => family === 'logic').length),
  ]);
  return table(['Target', ...HEADS.toSpliced(2, 0, 'In logic')], rows);
}
