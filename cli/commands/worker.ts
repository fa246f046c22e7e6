import type { Command } from 'commander';
import { addExamples } from '../command.js';
import { EXIT_PASS, type ExitCode } from '../exit-codes.js';
import { nonEmpty } from '../flag-values.js';
import { printable } from '../printable.js';
import { withRunControl } from '../run-control.js';
import { addRunFlags, runFlagsOf } from '../run-flags.js';

export function define(command: Command): void {
  command
    .argument(
      '[target]',
      'where this machine has the target (default: under the name that the check was given)',
      nonEmpty,
    )
    .requiredOption('--queue <url>', 'the Redis to take jobs from, as redis://HOST:PORT', nonEmpty);
  addRunFlags(command, ['jobs']);
  addExamples(command, [
    ['worker --queue redis://localhost:6379', 'Serve the checks that name this queue, until Ctrl-C'],
  ]);
}

export async function run(command: Command): Promise<ExitCode> {
  const { serveQueue } = await import('../../explorer/run/queue/queue-worker.js');
  const log = (message: string): void => void process.stderr.write(`${printable(message)}\n`);
  const { queue } = command.opts<{ queue: string }>();
  const { jobs } = runFlagsOf(command);
  await withRunControl(({ signal }) => serveQueue({ queue, target: command.processedArgs[0], jobs, signal, log }));
  return EXIT_PASS;
}
