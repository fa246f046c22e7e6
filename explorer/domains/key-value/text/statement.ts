import { InputError } from '../../../../annotations/input-error.js';

export const MAX_OPERATIONS = 1_000_000;
const MAX_QUOTED_LENGTH = 40;
const STRING_OR_COMMENT = /"[^"\\]*(?:\\.[^"\\]*)*"?|#.*/gs;
const STAND_IN = /"(\d+)"/g;

export function quote(word: string): string {
  return JSON.stringify(word.length > MAX_QUOTED_LENGTH ? `${word.slice(0, MAX_QUOTED_LENGTH)}...` : word);
}

/** The words of one line, taken from left to right. */
export class Statement {
  readonly verb: string;
  private readonly words: string[];
  /** What stood in quotes. The words have its index in its place, so that its case, spaces and signs stay. */
  private readonly strings: string[] = [];

  constructor(
    line: string,
    private readonly place: string,
  ) {
    const [verb, ...words] = line
      .replace(STRING_OR_COMMENT, (text) => (text.startsWith('#') ? '' : `"${this.strings.push(text) - 1}"`))
      .replaceAll('\u001a', '')
      .replaceAll(';', ' ; ')
      .trim()
      .toLowerCase()
      .replace(/\s+/g, ' ')
      .replace(/ ?(\.\.|,) ?/g, '$1')
      .split(' ');
    this.verb = this.asWritten(verb);
    this.words = words;
  }

  get isAtEnd(): boolean {
    return this.words.length === 0;
  }

  /** A word with its strings put back. */
  asWritten(word: string): string {
    return word.replace(STAND_IN, (_, index) => this.strings[index]);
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
    if (!this.isAtEnd) this.fail(`unexpected ${quote(this.asWritten(this.words[0]))}; the form is "${usage}"`);
  }

  number(what: string, least: number, most: number, word: string = this.take(what)): number {
    const value = /^(\d+|0x[\da-f]+)$/.test(word) ? Number(word) : Number.NaN;
    if (value >= least && value <= most) return value;
    return this.fail(`${what} is a whole number from ${least} to ${most}, not ${quote(this.asWritten(word))}`);
  }
}

/** Editors and shells leave byte-order marks, DOS's end-of-file mark and any of three line endings. */
export function statementsOf(text: string, name: string): Statement[] {
  return text
    .split(/\r\n|\r|\n/)
    .map((line, index) => new Statement(line, `${name}:${index + 1}`))
    .filter(({ verb }) => verb !== '');
}
