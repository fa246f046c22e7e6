import { isTypedArray, typeOf } from './kinds.js';

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;
const MAX_SHOWN = 240;

/** Also escapes what JSON leaves raw, but editors and terminals do not. */
export function quoted(text: string): string {
  const escaped = (mark: string): string => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028-\u202e\u2066-\u2069\ufeff]/g, escaped);
}

export function wordOrQuoted(text: string): string {
  return IDENTIFIER.test(text) ? text : quoted(text);
}

/** A step of a path: `.name`, `["a name"]` or `[3]`. */
export function member(key: string | number): string {
  if (typeof key === 'number') return `[${key}]`;
  return IDENTIFIER.test(key) ? `.${key}` : `[${quoted(key)}]`;
}

function write(value: unknown, isCanonical: boolean): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) && !isCanonical ? '-0' : String(value);
  const all = (items: Iterable<unknown>): string[] => Array.from(items, (item) => write(item, isCanonical));
  const unordered = (parts: string[]): string => (isCanonical ? parts.sort() : parts).join(', ');
  if (Array.isArray(value)) return `[${all(value).join(', ')}]`;
  if (value instanceof Date) return `Date(${value.getTime()})`;
  if (value instanceof Map || value instanceof Set) return `${typeOf(value)}([${unordered(all(value))}])`;
  if (isTypedArray(value)) return `${Buffer.isBuffer(value) ? 'Buffer' : typeOf(value)}([${all(value).join(', ')}])`;
  const fields = Object.entries(value).map(([key, item]) => `${wordOrQuoted(key)}: ${write(item, isCanonical)}`);
  return fields.length === 0 ? '{}' : `{ ${unordered(fields)} }`;
}

/** Plain data as text that reads back as the same. */
export function print(value: unknown): string {
  return write(value, false);
}

/** The same text for equal data. The order of a Map, a Set and an object's keys is not compared, nor the sign of 0. */
export function canonical(value: unknown): string {
  return write(value, true);
}

export function clipped(text: string, limit: number = MAX_SHOWN): string {
  return text.length <= limit ? text : `${text.slice(0, limit - 3).replace(/[\ud800-\udbff]$/, '')}...`;
}
