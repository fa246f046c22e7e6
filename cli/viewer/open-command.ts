import { InputError } from '../../annotations/input-error.js';
import type { OpenedTrace } from './opened-trace.js';

/** For a report of `check-command`, or a recording that it saved. The viewer's screens are those of persistent memory. */
export function openCommand(file: string): Promise<OpenedTrace> {
  throw new InputError(
    `${file} is from check-command, whose runs cannot be viewed; \`afterimage replay REPORT ID --save-image FOLDER\` writes what a crash left`,
  );
}
