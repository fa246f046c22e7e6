import { isInputError } from '../annotations/input-error.js';
import { coloursFor } from './colours.js';
import { printable, printableLines } from './printable.js';

function describe(error: unknown): string {
  if (process.env.AFTERIMAGE_DEBUG && error instanceof Error) return printableLines(error.stack ?? '').join('\n');
  if (isInputError(error)) return printableLines(error.message).join('\n');
  const message = printable(error instanceof Error ? error.message : String(error));
  // A full disk or a closed terminal is no fault of ours.
  if (error instanceof Error && 'syscall' in error) return message;
  return `internal error: ${message} (AFTERIMAGE_DEBUG=1 shows the stack)`;
}

/** Says on standard error why the command could not be done. */
export function printError(error: unknown): void {
  const { bold, red } = coloursFor(process.stderr);
  process.stderr.write(`${bold(red('error'))}: ${describe(error)}\n`);
}
