import type { Command } from 'commander';
import type { ExitCode } from './exit-codes.js';

/** What a file in commands/ exports. */
export interface CommandModule {
  /** Adds the arguments, the flags and the examples. */
  define(command: Command): void;
  /** Reads `command.processedArgs` and `command.opts()`. Throws an InputError if the command cannot be done. */
  run(command: Command): Promise<ExitCode>;
}

/** Ends a command's `--help` with examples, each a command line and what it does. */
export function addExamples(command: Command, examples: readonly (readonly [string, string])[]): void {
  const lines = examples.map(([line, purpose]) => `  # ${purpose}\n  afterimage ${line}`);
  command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
}
