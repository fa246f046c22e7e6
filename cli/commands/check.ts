import type { Command } from 'commander';
import { addExamples } from '../command.js';
import type { ExitCode } from '../exit-codes.js';
import { openGate } from '../gate.js';
import { addOutputFlags } from '../output-flags.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags, runFlagsOf } from '../run-flags.js';

export function define(command: Command): void {
  command.argument('<target>', "a bundled target's name, or the path of a target's file or folder");
  addRunFlags(command);
  addOutputFlags(command);
  addExamples(command, [['check pmfs', 'Check a bundled file system on its default workloads']]);
}

export async function run(command: Command): Promise<ExitCode> {
  const gate = await openGate(command.opts());
  const { runCheck } = await import('../../explorer/run-check.js');
  const request = { target: command.args[0], ...runFlagsOf(command), ...gate.request };
  return gate.emit([await withRunControl((control) => runCheck(request, control))]);
}
