import type { z } from 'zod';
import { InputError } from '../annotations/input-error.js';

type Issue = z.core.$ZodIssue;

function keyPath(path: readonly PropertyKey[]): string {
  const parts = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
  return parts.join('').replace(/^\./, '');
}

/** Of a union's branches, the one that the value was meant for is the one that did not refuse its very type. */
function specific(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const meant = issue.errors.flat().filter(({ code, path }) => path.length > 0 || code !== 'invalid_type');
  if (meant.length === 0) return [issue];
  return meant.flatMap((inner) => specific({ ...inner, path: [...issue.path, ...inner.path] }));
}

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}...` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'a list' : 'an object';
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  array: 'a list',
  object: 'an object',
  record: 'an object',
  int: 'a whole number',
  boolean: 'true or false',
};

function complaint(issue: Issue): string {
  if (issue.input === undefined) return 'is missing';
  const found = `, not ${shown(issue.input)}`;
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? `a ${issue.expected}`}${found}`;
    case 'invalid_value':
      return `must be ${issue.values.length > 1 ? 'one of ' : ''}${issue.values.join(', ')}${found}`;
    case 'too_small':
      if (typeof issue.input !== 'number') return 'is empty';
      return `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}${found}`;
    case 'too_big':
      return `must be at most ${issue.maximum}${found}`;
    default:
      return `${issue.message}${found}`;
  }
}

function describe(issue: Issue): string {
  if (issue.code !== 'unrecognized_keys') return `${keyPath(issue.path) || 'the value'} ${complaint(issue)}`;
  return `unknown key ${keyPath([...issue.path, issue.keys[0]])}; ${issue.message}`;
}

/** Returns the valid value, or throws an InputError that starts with `context` and names the first key at fault. */
export function validated<Value>(schema: z.ZodType<Value>, value: unknown, context: string): Value {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt key also leaves the right one missing, and is the better thing to hear of.
  const issues = result.error.issues.flatMap(specific);
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  throw new InputError(`${context}: ${describe(issue)}`);
}
