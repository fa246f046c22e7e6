import MagicString from 'magic-string';
import { InputError } from '../../annotations/input-error.js';
import { displayPlace, offsetOf } from '../place.js';
import type { Insertion } from '../program.js';

/** Those at one place go in in the order given. */
export function withInsertions(file: string, source: string, insertions: readonly Insertion[]): string {
  const edited = new MagicString(source);
  for (const { line, column, text } of insertions) {
    const offset = source === '' ? undefined : offsetOf(source, line, column);
    if (offset === undefined)
      throw new InputError(`cannot insert at ${displayPlace(file, line, column)}: no such place`);
    edited.appendLeft(offset, text);
  }
  return edited.toString();
}
