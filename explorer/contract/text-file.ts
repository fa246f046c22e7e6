import { readFileSync, statSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { InputError } from '../../annotations/input-error.js';

const MAX_TEXT_BYTES = 256 * 2 ** 20;

/** What a failed system call means, without the call's name and path. */
export function reasonOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || message;
}

/** Of a file that starts with these bytes. */
export function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Our formats start with ASCII, so a zero in the first two bytes is UTF-16 without a byte-order mark.
  if (bytes.length % 2 === 0 && (bytes[0] === 0) !== (bytes[1] === 0)) return bytes[0] === 0 ? 'utf-16be' : 'utf-16le';
  return 'utf-8';
}

/** Undefined if the bytes are not valid text. Guessing a legacy code page could silently change a name. */
export function decodeText(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

export function readBytes(path: string, shownAs: string = path): Buffer {
  try {
    if (statSync(path).size > MAX_TEXT_BYTES) throw new Error('it is over the limit of 256 MiB');
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`cannot read ${shownAs}: ${reasonOf(error)}`);
  }
}

/** Reads UTF-8 or UTF-16, with or without a byte-order mark. */
export function readTextFile(path: string, shownAs: string = path): string {
  const bytes = readBytes(path, shownAs);
  const text = decodeText(bytes);
  if (text !== undefined) return text;
  const lenient = new TextDecoder(encodingOf(bytes)).decode(bytes);
  const line = lenient.slice(0, lenient.indexOf('\ufffd')).split('\n').length;
  throw new InputError(`${shownAs}:${line}: this is not UTF-8 or UTF-16 text; save the file as UTF-8`);
}
