#!/usr/bin/env node
import { EXIT_ERROR } from './exit-codes.js';
import { printError } from './print-error.js';
import { runProgram } from './program.js';

function stop(error: unknown): never {
  printError(error);
  process.exit(EXIT_ERROR);
}

// A reader that has gone away, as in `afterimage check | head`, changes neither the files written nor the exit code.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') stop(error);
});
process.stderr.on('error', () => {});
process.on('uncaughtException', stop);

// Stands if the event loop runs dry before the command has given its verdict.
process.exitCode = EXIT_ERROR;
runProgram(process.argv.slice(2)).then((code) => {
  process.exitCode = code;
}, stop);
