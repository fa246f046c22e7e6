import type { Key } from '../keys.js';

/** Fewer digits than a number holds exactly. */
const TRAILING_DIGITS = /\d{1,15}$/;

/** A key as a range counts it: a number, or a string that ends in one. */
export interface NumberedKey {
  readonly number: number;
  /** The key with another number, padded with zeros to as many digits as this one has. */
  with(number: number): Key;
}

export function numbered(key: Key): NumberedKey | undefined {
  if (typeof key === 'number') return { number: key, with: (number) => number };
  const digits = TRAILING_DIGITS.exec(key)?.[0];
  if (digits === undefined) return undefined;
  const stem = key.slice(0, -digits.length);
  return { number: Number(digits), with: (number) => stem + String(number).padStart(digits.length, '0') };
}

/** How the keys of a range are formed, if they all are in one way. The lowest says how far they are padded. */
export function patternOf(keys: readonly Key[]): { form: NumberedKey; numbers: number[] } | undefined {
  const all = keys.map(numbered);
  if (!all.every((one) => one !== undefined)) return undefined;
  const form = all.reduce((lowest, one) => (one.number < lowest.number ? one : lowest));
  const numbers = all.map(({ number }) => number);
  return numbers.every((number, at) => form.with(number) === keys[at]) ? { form, numbers } : undefined;
}
