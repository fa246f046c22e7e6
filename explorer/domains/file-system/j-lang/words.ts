import { InputError } from '../../../../annotations/input-error.js';
import { shorten } from '../render.js';

export interface Word {
  readonly text: string;
  readonly quoted: boolean;
}

const WORD = /"(?:[^"\\]|\\.)*"(?!\S)|\S+/g;
const NEEDS_NO_QUOTES = /^[\w/.+,=@%:~-]+$/;
// JSON leaves these as they are, but editors and terminals would not.
const INVISIBLE = /[\u007f-\u00a0\u2028\u2029\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufeff]/g;
const LONE_SURROGATE = /\p{Surrogate}/u;

export function quote(text: string): string {
  return JSON.stringify(text).replace(INVISIBLE, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function quoteIfNeeded(text: string): string {
  return NEEDS_NO_QUOTES.test(text) ? text : quote(text);
}

/** A user's word, safe and short enough for a message. */
export function cite(text: string): string {
  return quote(shorten(text.slice(0, 200)));
}

/** A line of a workload file that is not blank. */
export class Line {
  constructor(
    private readonly file: string,
    private readonly number: number,
    readonly text: string,
  ) {}

  fail(cause: string): never {
    throw new InputError(`${this.file}:${this.number}: ${cause}`);
  }

  /** A word that starts with `#` begins a comment. */
  words(): Word[] {
    const words: Word[] = [];
    for (const [text] of this.text.matchAll(WORD)) {
      if (text.startsWith('#')) break;
      const word = text.startsWith('"') ? { text: this.unquote(text), quoted: true } : { text, quoted: false };
      if (word.text.includes('\0')) this.fail(`${cite(word.text)} holds a NUL character`);
      if (LONE_SURROGATE.test(word.text)) this.fail(`${cite(word.text)} is not valid Unicode`);
      words.push(word);
    }
    return words;
  }

  private unquote(text: string): string {
    try {
      return JSON.parse(text.replaceAll('\t', '\\t'));
    } catch {
      return this.fail(`${cite(text)} is not a well-formed string: close the quote, and write escapes as in JSON`);
    }
  }
}

export function linesOf(text: string, file: string): Line[] {
  return text.split(/\r\n|\r|\n/).flatMap((line, index) => (line.trim() ? new Line(file, index + 1, line.trim()) : []));
}
