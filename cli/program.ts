import { Command, CommanderError } from 'commander';
import { addExamples, type CommandModule } from './command.js';
import { EXIT_ERROR, EXIT_PASS, type ExitCode } from './exit-codes.js';
import { packageVersion } from './own-package.js';
import { printableLines } from './printable.js';

interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  load(): Promise<CommandModule>;
}

/** In the order of `--help`. Only the one that is run is loaded, which keeps start-up quick. */
export const COMMANDS: readonly CommandEntry[] = [
  { name: 'check', summary: 'look for crash-consistency bugs in a target', load: () => import('./commands/check.js') },
  {
    name: 'check-log',
    summary: "look for them in a C program's pmemcheck store log",
    load: () => import('./commands/check-log.js'),
  },
  {
    name: 'check-command',
    summary: 'look for them in the files of any program, under strace',
    load: () => import('./commands/check-command.js'),
  },
  { name: 'list', summary: 'show the bundled targets and their bugs', load: () => import('./commands/list.js') },
  { name: 'init', summary: 'write a small working target to start from', load: () => import('./commands/init.js') },
  { name: 'trace', summary: "save a run's trace, or print it as a table", load: () => import('./commands/trace.js') },
  { name: 'view', summary: 'browse findings, events and crash states', load: () => import('./commands/view.js') },
  {
    name: 'replay',
    summary: "rebuild one finding's crash state and recover it",
    load: () => import('./commands/replay.js'),
  },
  {
    name: 'mutate',
    summary: 'plant faults in a target and see which are caught',
    load: () => import('./commands/mutate.js'),
  },
  { name: 'merge', summary: "add up the reports of a run's shards", load: () => import('./commands/merge.js') },
  { name: 'worker', summary: 'run the jobs of checks that use a queue', load: () => import('./commands/worker.js') },
];

function createProgram(): Command {
  const program = new Command('afterimage')
    .description('Finds crash-consistency bugs in persistent-memory code and names the line.')
    .version(packageVersion())
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(`${printableLines(text).join('\n')}\n`) });
  addExamples(program, [
    ['check pmfs', 'Check a bundled file system'],
    ['init my-fs && afterimage check my-fs/target.ts', 'Start a target of your own'],
    ['help check', "Show a command's flags"],
  ]);
  program.addHelpText('after', '\nExit code: 0 for a pass, 1 for findings, 2 if the command could not be done.');
  return program;
}

/** Runs a command line, given without `node` and the script. */
export async function runProgram(args: readonly string[]): Promise<ExitCode> {
  const program = createProgram();
  let exitCode: ExitCode = EXIT_ERROR;
  const named = args.find((arg) => arg !== 'help' && arg !== '--');
  for (const { name, summary, load } of COMMANDS) {
    const command = program.command(name).description(summary);
    if (name !== named) continue;
    const { define, run } = await load();
    define(command);
    command.action(async () => {
      exitCode = await run(command);
    });
  }
  try {
    // Commander answers `help nothing` with the general help, and no word of what was wrong.
    const isUnknown = named !== undefined && !named.startsWith('-') && !COMMANDS.some(({ name }) => name === named);
    await program.parseAsync(isUnknown ? [named] : args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? EXIT_PASS : EXIT_ERROR;
  }
  return exitCode;
}
