import { readFileSync, statSync } from 'node:fs';
import { InputError } from '../../annotations/input-error.js';
import { encodingOf, reasonOf } from '../../tracer/reading.js';

const MAX_TEXT_BYTES = 256 * 2 ** 20;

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
