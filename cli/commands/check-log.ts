import fs from 'node:fs';
import type { Command } from 'commander';
import { checkLog } from '../../explorer/run/logs/store-log-check.js';
import { addExamples } from '../command.js';
import type { ExitCode } from '../exit-codes.js';
import { nonEmpty, repeated } from '../flag-values.js';
import { openGate } from '../gate.js';
import { requireOutputs } from '../output-file.js';
import { addOutputFlags, type OutputFlags } from '../output-flags.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags, runFlagsOf } from '../run-flags.js';
import { saveTrace } from '../save-trace.js';

interface Flags extends OutputFlags {
  readonly checker: string;
  readonly image?: string;
  readonly region?: string[];
  readonly skipRegion?: string[];
  readonly source?: string[];
  readonly trace?: string;
}

export function define(command: Command): void {
  command
    .argument('<store log>', 'what pmemcheck wrote with --log-stores=yes', nonEmpty)
    .optionsGroup('The program:')
    .requiredOption(
      '--checker <command|module>',
      "a command that gets an image's path last and exits 0 if it is consistent, or a JavaScript module",
      nonEmpty,
    )
    .option('--image <file>', 'the pool as it was before the run; it is never changed (default: zeros)', nonEmpty)
    .option('--region <name>', 'crash only between the markers NAME.BEGIN and NAME.END; repeatable', repeated)
    .option('--skip-region <name>', 'never crash between those markers; repeatable', repeated)
    .option('--source <folder>', 'look for the source files here first; repeatable', repeated);
  addRunFlags(command, ['strategy', 'model', 'pairs', 'maxStates', 'seed', 'bail', 'jobs', 'timeout']);
  addOutputFlags(command);
  command
    .optionsGroup('Reports and the verdict:')
    .option('--trace <file>', 'also save the events, crash states and findings for `afterimage view`', nonEmpty);
  addExamples(command, [
    ['check-log store.log --checker "./list check"', 'Use the checker that pmreorder used'],
    ['check-log store.log --checker check.mjs --image before.pool', 'Check in process, on a pool that had contents'],
    ['check-log store.log --checker ./check --region INSERT --strategy exhaustive', 'Try every state of one region'],
  ]);
}

export async function run(command: Command): Promise<ExitCode> {
  const [log] = command.args;
  const flags = command.opts<Flags>();
  const { checker, image, trace, region: regions, skipRegion: skippedRegions, source: sources } = flags;
  const inputs = [log, image ?? [], checker].flat().filter((file) => fs.existsSync(file));
  if (trace !== undefined) {
    const others = [flags.output, ...Object.values(flags.report ?? {})].filter((file) => file !== '-');
    requireOutputs([trace, ...others.flatMap((file) => file ?? [])], [...inputs, flags.baseline || []].flat());
  }
  const gate = await openGate(flags, inputs);
  const request = { ...runFlagsOf(command), ...gate.request, log, checker, image, regions, skippedRegions, sources };
  const checked = await withRunControl((control, bar) => {
    bar.draw('reading', 0, 0);
    return checkLog(request, control);
  });
  const exitCode = await gate.emit([checked.report]);
  if (trace !== undefined) await saveTrace(trace, checked);
  return exitCode;
}
