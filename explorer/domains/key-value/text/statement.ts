import { InputError } from '../../../../annotations/input-error.js';
import { MAX_KEY, MIN_KEY } from '../operation.js';

export const MAX_OPERATIONS = 1_000_000;
const MAX_QUOTED_LENGTH = 40;
const KEYS = /^([^,.]+)(?:(?:,([^,.]+))?\.\.([^,.]+))?$/;

export function quote(word: string): string {
  return JSON.stringify(word.length > MAX_QUOTED_LENGTH ? `${word.slice(0, MAX_QUOTED_LENGTH)}...` : word);
}

/** The words of one line, taken from left to right. */
export class Statement {
  readonly verb: string;
  private readonly words: string[];

  constructor(
    text: string,
    private readonly place: string,
  ) {
    [this.verb, ...this.words] = text
      .replace(/\s+/g, ' ')
      .replace(/ ?(\.\.|,) ?/g, '$1')
      .split(' ');
  }

  get isAtEnd(): boolean {
    return this.words.length === 0;
  }

  fail(cause: string): never {
    throw new InputError(`${this.place}: ${cause}`);
  }

  take(what: string): string {
    return this.words.shift() ?? this.fail(`${this.verb} needs ${what}`);
  }

  /** Takes the next word if it is this one. */
  accepts(word: string): boolean {
    return this.words[0] === word && this.words.shift() !== undefined;
  }

  end(usage: string): void {
    if (!this.isAtEnd) this.fail(`unexpected ${quote(this.words[0])}; the form is "${usage}"`);
  }

  number(what: string, least: number, most: number, word: string = this.take(what)): number {
    const value = /^(\d+|0x[\da-f]+)$/.test(word) ? Number(word) : Number.NaN;
    if (value >= least && value <= most) return value;
    return this.fail(`${what} is a whole number from ${least} to ${most}, not ${quote(word)}`);
  }

  /** `7`, `1..64`, `64..1` or `10,20..640`. */
  range(): { first: number; step: number; last: number } {
    const word = this.take('a key');
    const parts = KEYS.exec(word) ?? this.fail(`${quote(word)} is no key or range, such as 7, 1..64 or 10,20..640`);
    const [first, second, last = first] = parts
      .slice(1)
      .map((part) => (part === undefined ? part : this.number('a key', MIN_KEY, MAX_KEY, part)));
    const step = second === undefined ? Math.sign(last - first) || 1 : second - first;
    if (step === 0 || (last - first) / step < 0) this.fail(`the range ${word} never reaches ${last}`);
    return { first, step, last };
  }

  keys(): number[] {
    const { first, step, last } = this.range();
    const length = Math.floor((last - first) / step) + 1;
    if (length > MAX_OPERATIONS) this.fail(`a range has at most ${MAX_OPERATIONS} keys, not ${length}`);
    return Array.from({ length }, (_, index) => first + index * step);
  }
}

/** Editors and shells leave byte-order marks, DOS's end-of-file mark and any of three line endings. */
export function statementsOf(text: string, name: string): Statement[] {
  return text
    .replaceAll('\u001a', '')
    .split(/\r\n|\r|\n/)
    .flatMap((line, index) => {
      const code = line.split('#', 1)[0].trim().toLowerCase();
      return code === '' ? [] : new Statement(code, `${name}:${index + 1}`);
    });
}
