import { ts } from 'ts-morph';
import { InputError } from '../../annotations/input-error.js';
import { displayPlace } from '../place.js';

export function placeOf(file: ts.SourceFile, offset: number): string {
  const { line, character } = file.getLineAndCharacterOfPosition(offset);
  return displayPlace(file.fileName, line + 1, character + 1);
}

/** Throws the first error, if there is any. `context` stands in for the place of one that has none. */
export function rejectErrors(diagnostics: readonly ts.Diagnostic[], context: string): void {
  const errors = diagnostics.filter(({ category }) => category === ts.DiagnosticCategory.Error);
  if (errors.length === 0) return;
  const { file, start, messageText, code } = errors[0];
  const message = ts.flattenDiagnosticMessageText(messageText, '\n');
  const more = errors.length > 1 ? `; and ${errors.length - 1} more` : '';
  throw new InputError(`${file ? placeOf(file, start ?? 0) : context}: ${message} (TS${code}${more})`);
}
