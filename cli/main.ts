#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { ENGINE_FLAG } from './engine-flags.js';
import { EXIT_ERROR } from './exit-codes.js';
import { printError } from './print-error.js';
import { runProgram } from './program.js';

function stop(error: unknown): never {
  printError(error);
  process.exit(EXIT_ERROR);
}

setFlagsFromString(ENGINE_FLAG);

// A reader that has gone away, as in `afterimage check | head`, changes neither the files written nor the exit code.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') stop(error);
});
process.stderr.on('error', () => {});
process.on('uncaughtException', stop);

// Node would exit 0 if the event loop ran dry before the command had given its verdict.
const stopEarly = (): void => stop(new Error('the command ended without a verdict'));
process.once('beforeExit', stopEarly);
runProgram(process.argv.slice(2)).then((code) => {
  process.off('beforeExit', stopEarly);
  process.exitCode = code;
}, stop);
