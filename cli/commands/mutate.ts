import { type Command, Option } from 'commander';
import { addExamples } from '../command.js';
import { EXIT_ERROR, EXIT_FINDINGS, EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { nonEmpty, wholeNumber } from '../flag-values.js';
import { requireOutputs, writeFileAtomically } from '../output-file.js';
import { printableJson } from '../printable.js';
import { mutationText } from '../reporters/mutation-text.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags, runFlagsOf } from '../run-flags.js';

interface MutateFlags {
  readonly format?: 'text' | 'json';
  readonly output?: string;
  readonly maxOperations?: number;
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
    .option(
      '--max-operations <n>',
      'on how many of the operations that reach it to check a mutant (default: 16)',
      wholeNumber(1),
    )
    .option('--max-states <n>', 'the bound of exhaustive for each crash point (default: 128)', wholeNumber(1))
    .addOption(
      new Option('--format <name>', 'text unless given, or the output ends in .json').choices(['text', 'json']),
    )
    .option('-o, --output <file>', 'write the report there and not to standard output', nonEmpty);
  addExamples(command, [
    ['mutate my-fs/target.ts', 'See which faults your workloads would catch'],
    ['mutate pmfs --workload ace:seq1 --format json', 'The same for one suite, as JSON'],
  ]);
}

export async function run(command: Command): Promise<ExitCode> {
  const flags = command.opts<MutateFlags>();
  const output = flags.output === '-' ? undefined : flags.output;
  const request = { ...runFlagsOf(command), target: command.processedArgs[0], maxOperations: flags.maxOperations };
  requireOutputs(output === undefined ? [] : [output], [request.target, ...(request.workloads ?? [])]);
  const { mutateWith } = await import('../../explorer/tools/mutation/mutate.js');
  const { localPlan } = await import('../../explorer/run/run-check.js');
  const report = await withRunControl((control, bar) => {
    const onMutant = (done: number, total: number): void => bar.draw('mutants', done, total);
    return mutateWith(localPlan(request).makeExecutor, request, { ...control, onMutant });
  });
  const format = flags.format ?? (/\.json$/i.test(output ?? '') ? 'json' : 'text');
  const text = format === 'json' ? printableJson(report) : mutationText(report);
  if (output === undefined) process.stdout.write(text);
  else writeFileAtomically(output, text);
  if (!report.summary.complete) return EXIT_ERROR;
  return report.summary.missed > 0 ? EXIT_FINDINGS : EXIT_PASS;
}
