import { BOTH_ORDERS, type Key, type KeySpace, MAX_KEY, MIN_KEY, ordersAscending, showKey } from '../keys.js';
import { patternOf } from './numbered-key.js';
import { MAX_OPERATIONS, quote, type Statement } from './statement.js';

const KEYS = /^([^,.]+)(?:(?:,([^,.]+))?\.\.([^,.]+))?$/;
const EXAMPLES = { number: '7, 1..64 or 10,20..640', string: '"a", "k1".."k64" or "k10","k20".."k640"' };

function readString(statement: Statement, word: string): string {
  const text = statement.asWritten(word);
  if (!text.startsWith('"')) statement.fail(`this store's keys are strings, so ${quote(text)} needs double quotes`);
  let key: string;
  try {
    key = JSON.parse(text);
  } catch {
    return statement.fail('a key is one JSON string: close its quotes, and escape as in "a\\"b\\\\c\\n\\u0000"');
  }
  return /\p{Cs}/u.test(key) ? statement.fail(`the key ${showKey(key)} has half of a surrogate pair`) : key;
}

function readKey(statement: Statement, { type }: KeySpace, word: string): Key {
  if (type === 'string') return readString(statement, word);
  if (word.startsWith('"')) {
    statement.fail("this store's keys are whole numbers, not strings; for those, define it with keys: 'string'");
  }
  return statement.number('a key', MIN_KEY, MAX_KEY, word);
}

/** The one, two or three keys that are written out in `7`, `1..64` or `10,20..640`. */
function readWritten(statement: Statement, space: KeySpace): Key[] {
  const word = statement.take('a key');
  const parts =
    KEYS.exec(word) ??
    statement.fail(`${quote(statement.asWritten(word))} is no key or range, such as ${EXAMPLES[space.type]}`);
  return parts.slice(1).flatMap((part) => (part === undefined ? [] : readKey(statement, space, part)));
}

export function readKeys(statement: Statement, space: KeySpace): Key[] {
  const written = readWritten(statement, space);
  if (written.length === 1) return written;
  const shown = written.map(showKey);
  const range = `${shown.slice(0, -1).join(',')}..${shown.at(-1)}`;
  const { form, numbers } =
    patternOf(written) ?? statement.fail(`the keys of the range ${range} must differ only in a number at their ends`);
  const [first, last] = [numbers[0], numbers[numbers.length - 1]];
  const step = numbers.length === 2 ? Math.sign(last - first) || 1 : numbers[1] - first;
  if (step === 0 || (last - first) / step < 0) statement.fail(`the range ${range} never reaches ${shown.at(-1)}`);
  const length = Math.floor((last - first) / step) + 1;
  if (length > MAX_OPERATIONS) statement.fail(`a range has at most ${MAX_OPERATIONS} keys, not ${length}`);
  return Array.from({ length }, (_, index) => form.with(first + index * step));
}

export function readBounds(statement: Statement, space: KeySpace): [first: Key, last: Key] {
  const written = readWritten(statement, space);
  const [first, last] = [written[0], written[written.length - 1]];
  const hasStep = written.length === 3 && (typeof first === 'string' || written[1] !== first + 1);
  if (!hasStep && ordersAscending(first, last) === BOTH_ORDERS) return [first, last];
  const example = space.type === 'string' ? 'by UTF-16 and by UTF-8, as in scan "a".."b"' : 'as in "scan 10..20"';
  return statement.fail(`a scan takes every key from a lower to a higher one, ${example}`);
}
