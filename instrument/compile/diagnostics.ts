import { InputError } from '../../annotations/input-error.js';
import { displayPlace } from '../place.js';
import { ts } from '../typescript.js';
import { missingKeysIn } from './missing-keys.js';

export function placeOf(file: ts.SourceFile, offset: number): string {
  const { line, character } = file.getLineAndCharacterOfPosition(offset);
  return displayPlace(file.fileName, line + 1, character + 1);
}

/** A comparison, and a `case`, whose two sides can never be equal. */
const NO_OVERLAP_CODES = [2367, 2678];

/** An option has the type of its default alone. A wider one would refuse targets that use it as, say, a table's key. */
function optionHint({ code, file }: ts.Diagnostic, message: string): string {
  if (!file || !NO_OVERLAP_CODES.includes(code)) return '';
  for (const [, literal] of file.text.matchAll(/\bdefault: *('[^'\n]*'|"[^"\n]*"|-?\d+|true|false)\s*[,}]/g)) {
    const isText = /^['"]/.test(literal);
    if (!message.includes(isText ? `'"${literal.slice(1, -1)}"'` : `'${literal}'`)) continue;
    const type = isText ? 'string' : /\d/.test(literal) ? 'number' : 'boolean';
    return `; if this is an option, list its choices or write default: ${literal} as ${type}`;
  }
  return '';
}

/** Throws the first error, if there is any. `context` stands in for the place of one that has none. */
export function rejectErrors(diagnostics: readonly ts.Diagnostic[], context: string): void {
  const errors = diagnostics.filter(({ category }) => category === ts.DiagnosticCategory.Error);
  if (errors.length === 0) return;
  const { file, start, messageText, code } = errors[0];
  const message = ts.flattenDiagnosticMessageText(messageText, '\n');
  const plain = missingKeysIn(errors[0], message);
  if (plain && file) throw new InputError(`${placeOf(file, start ?? 0)}: ${plain}`);
  const more = errors.length > 1 ? `; and ${errors.length - 1} more` : '';
  throw new InputError(
    `${file ? placeOf(file, start ?? 0) : context}: ${message} (TS${code}${more})${optionHint(errors[0], message)}`,
  );
}
