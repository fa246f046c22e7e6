import type { z } from 'zod';
import { InputError } from '../annotations/input-error.js';
import { readTextFile } from '../explorer/contract/text-file.js';
import { validated } from './schema-errors.js';

/** A kind of JSON file that Afterimage writes and reads back. */
export interface StoredFormat<Value> {
  /** For messages, such as `report`. */
  readonly kind: string;
  /** The newest that can be read. */
  readonly version: number;
  /** A file of this kind has one of these keys, and files of other kinds have none. */
  readonly marks: readonly string[];
  readonly schema: z.ZodType<Value>;
}

function syntaxProblem(text: string, error: Error): string {
  if (text === '') return 'it is empty';
  if (!/^[{[]/.test(text.trimStart())) return 'it is not JSON';
  if (/^<{7} /m.test(text)) return 'it holds an unresolved merge conflict';
  const position = Number(/at position (\d+)/.exec(error.message)?.[1] ?? Number.NaN);
  if (position >= text.length || /end of JSON/.test(error.message)) return 'it is cut off';
  if (Number.isNaN(position)) return `it is not valid JSON: ${error.message.replace(/\s+/g, ' ')}`;
  const lines = text.slice(0, position).split(/\r\n|\r|\n/);
  const cause = error.message.replace(/ (in JSON )?at position.*/, '');
  return `it is not valid JSON at line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${cause}`;
}

export function readJsonFile(file: string, kind: string): unknown {
  const text = readTextFile(file).trimEnd();
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`cannot read ${file} as a ${kind}: ${syntaxProblem(text, error as Error)}`);
  }
}

/** Throws an InputError for a file that is cut off, of another kind, damaged, or from a newer release. */
export function readStoredFile<Value>(file: string, format: StoredFormat<Value>): Value {
  const { kind, version, marks, schema } = format;
  const value = readJsonFile(file, kind);
  const fields: Record<string, unknown> = typeof value === 'object' ? { ...value } : {};
  if (typeof fields.version === 'number' && fields.version > version) {
    throw new InputError(
      `${file} has version ${fields.version}, and this release reads ${kind}s up to version ${version}; if it is one, use a newer Afterimage`,
    );
  }
  if (!Number.isInteger(fields.version) || Number(fields.version) < 1 || !marks.some((mark) => mark in fields)) {
    throw new InputError(`${file} is not an Afterimage ${kind}: it needs "version": ${version} and "${marks[0]}"`);
  }
  return validated(schema, value, `${file} is a damaged ${kind}`);
}
