import { type Command, Option } from 'commander';
import { InputError, isInputError } from '../../annotations/input-error.js';
import type { Report } from '../../explorer/contract/report.js';
import type { CheckRequest, RunControl } from '../../explorer/contract/request.js';
import { addExamples } from '../command.js';
import { addConfigFlags, planCheck } from '../config/plan.js';
import { EXIT_ERROR, type ExitCode } from '../exit-codes.js';
import { nonEmpty, shardOf } from '../flag-values.js';
import { openGate } from '../gate.js';
import { addOutputFlags } from '../output-flags.js';
import { printError } from '../print-error.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags } from '../run-flags.js';

export function define(command: Command): void {
  command.argument(
    '[target]',
    "a bundled target's name, or the path of a target's file or folder (default: the config's targets)",
    nonEmpty,
  );
  addRunFlags(command);
  command.addOption(
    new Option('--watch', 'check again whenever a source file is saved').conflicts([
      'shard',
      'queue',
      'updateBaseline',
    ]),
  );
  command
    .optionsGroup('Across machines:')
    .option('--shard <i/n>', 'do the i-th of n parts of the run; merge adds their JSON reports up', shardOf)
    .option('--queue <url>', 'have the workers of this Redis run the jobs, as redis://HOST:PORT', nonEmpty);
  addOutputFlags(command);
  addConfigFlags(command);
  addExamples(command, [
    ['check pmfs', 'Check a bundled file system on its default workloads'],
    ['check nova --bug nova-rename-deletes-in-place --bail', 'See a published bug found'],
    ['check my-fs/target.ts --workload ace:seq3 --workload my-workloads/', 'Check a target of your own, harder'],
    ['check --format github --report sarif=afterimage.sarif', "In CI: the config's targets, with two reports"],
    ['check my-fs/target.ts --baseline accepted.json --update-baseline', 'Accept the findings of today'],
  ]);
}

/** A target that cannot be checked does not cost the results of the others. */
async function checkEach(requests: readonly CheckRequest[], control: RunControl): Promise<[Report[], InputError[]]> {
  const { runCheck } = await import('../../explorer/run/on-workers.js');
  const reports: Report[] = [];
  const refusals: InputError[] = [];
  for (const request of requests) {
    try {
      reports.push(await runCheck(request, control));
    } catch (error) {
      if (requests.length === 1 || !isInputError(error)) throw error;
      refusals.push(new InputError(`${request.target} was not checked: ${error.message}`));
    }
  }
  return [reports, refusals];
}

/** Whoever sees only the reports must not take them for those of the whole run. */
function markedIncomplete(report: Report, refusals: readonly InputError[]): Report {
  const incomplete = [...report.summary.incomplete, ...refusals.map(({ message }) => message.split('\n')[0])];
  return { ...report, summary: { ...report.summary, complete: false, incomplete } };
}

export async function run(command: Command): Promise<ExitCode> {
  const plan = await planCheck(command);
  const gate = await openGate(plan.output, plan.inputs);
  const { shard, queue } = command.opts<Pick<CheckRequest, 'shard' | 'queue'>>();
  const requests = plan.requests.map((request) => ({ ...request, ...gate.request, shard, queue }));
  if (command.opts().watch) return (await import('../watch.js')).watch(requests, gate, plan.inputs);
  const [reports, refusals] = await withRunControl((control) => checkEach(requests, control));
  if (refusals.length === 0) return gate.emit(reports);
  if (reports.length > 0) await gate.emit(reports.map((report) => markedIncomplete(report, refusals)));
  for (const refusal of refusals) printError(refusal);
  return EXIT_ERROR;
}
