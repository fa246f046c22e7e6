import { type Command, Option } from 'commander';
import { addExamples } from '../command.js';
import { EXIT_ERROR, EXIT_FINDINGS, EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { nonEmpty, repeated, wholeNumber } from '../flag-values.js';
import { requireOutputs, writeFileAtomically } from '../output-file.js';
import { printableJson } from '../printable.js';
import { mutationText } from '../reporters/mutation-text.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags, runFlagsOf } from '../run-flags.js';

interface MutateFlags {
  readonly format?: 'text' | 'json';
  readonly output?: string;
  readonly maxOperations?: number;
  readonly budget?: number;
  readonly sample?: number;
  readonly all?: boolean;
  readonly kind?: readonly string[];
  readonly only?: readonly string[];
}

export function define(command: Command): void {
  command.argument('<target>', "a bundled target's name, or the path of a target's file or folder", nonEmpty);
  addRunFlags(command, [
    'workloads',
    'options',
    'strategy',
    'model',
    'pairs',
    'recoveryDepth',
    'seed',
    'jobs',
    'timeout',
  ]);
  command
    .option('--sample <n>', 'how many mutants to draw, favouring recovery (default: 100)', wholeNumber(1))
    .addOption(new Option('--all', 'try every mutant').conflicts('sample'))
    .option('--kind <name>', 'logic, ordering, or one kind of mutant such as negate; repeatable', repeated)
    .option('--only <place>', 'the mutants at FILE[:LINE[:COLUMN[:KIND]]]; repeatable', repeated)
    .option(
      '--max-operations <n>',
      'on how many of the operations that it changes to try a mutant (default: 48)',
      wholeNumber(1),
    )
    .option(
      '--budget <n>',
      'the crash states for one mutant, and as many for the reference (default: 1500)',
      wholeNumber(1),
    )
    .option('--max-states <n>', "the reference's bound for each crash point (default: 32)", wholeNumber(1))
    .addOption(
      new Option('--format <name>', 'text unless given, or the output ends in .json').choices(['text', 'json']),
    )
    .option('-o, --output <file>', 'write the report there and not to standard output', nonEmpty);
  addExamples(command, [
    ['mutate my-fs/target.ts', 'See which faults your workloads would catch'],
    ['mutate pmfs --workload ace:seq1 --format json', 'The same for one suite, as JSON'],
    ['mutate pmfs --kind logic --only journal.ts', "Every fault in one file's logic"],
  ]);
}

export async function run(command: Command): Promise<ExitCode> {
  const flags = command.opts<MutateFlags>();
  const output = flags.output === '-' ? undefined : flags.output;
  const { maxOperations, budget, kind: kinds, only } = flags;
  const sample = flags.all ? ('all' as const) : flags.sample;
  const request = {
    ...runFlagsOf(command),
    target: command.processedArgs[0],
    maxOperations,
    budget,
    sample,
    kinds,
    only,
  };
  requireOutputs(output === undefined ? [] : [output], [request.target, ...(request.workloads ?? [])]);
  const { mutateWith } = await import('../../explorer/tools/mutation/mutate.js');
  const { localExecutors } = await import('../../explorer/run/on-workers.js');
  const report = await withRunControl((control, bar) => {
    const onMutant = (done: number, total: number): void => bar.draw('mutants', done, total);
    return mutateWith(localExecutors(request), request, { ...control, onMutant });
  });
  const format = flags.format ?? (/\.json$/i.test(output ?? '') ? 'json' : 'text');
  const text = format === 'json' ? printableJson(report) : mutationText(report);
  if (output === undefined) process.stdout.write(text);
  else writeFileAtomically(output, text);
  if (!report.summary.complete) return EXIT_ERROR;
  return report.summary.missed > 0 ? EXIT_FINDINGS : EXIT_PASS;
}
