import { InputError } from '../../../../annotations/input-error.js';
import { TYPED_ARRAYS } from './kinds.js';
import { clipped, quoted } from './print.js';

const SPACE = /\s*(#.*)?/sy;
const WORD = /[A-Za-z_$][\w$]*/y;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/y;
const BIGINT = /-?\d+(?=n)/y;
const NUMBER = /-?(Infinity|0x[\da-f]+|\d+(\.\d+)?(e[+-]?\d+)?)/iy;
const CONSTANTS = new Map<string, unknown>(
  [true, false, null, undefined, Number.NaN].map((value) => [String(value), value]),
);
const MAX_DEPTH = 1000;

function made(type: string, content: unknown): unknown {
  if (type === 'Date') return typeof content === 'number' ? new Date(content) : undefined;
  if (!Array.isArray(content)) return undefined;
  if (type === 'Set') return new Set(content);
  if (type === 'Map')
    return content.every((pair) => Array.isArray(pair) && pair.length === 2) ? new Map(content) : undefined;
  if (!content.every((item) => typeof item === (type.startsWith('Big') ? 'bigint' : 'number'))) return undefined;
  return type === 'Buffer' ? Buffer.from(content) : TYPED_ARRAYS.get(type)?.from(content as never[]);
}

/** Reads one line of what `print` writes. `place` opens its errors. */
export class Reader {
  private offset = 0;
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly place: string,
  ) {}

  get isAtEnd(): boolean {
    this.skip();
    return this.offset === this.text.length;
  }

  fail(reason: string): never {
    throw new InputError(`${this.place}: ${reason}`);
  }

  expected(what: string): never {
    const found = this.isAtEnd ? 'the line ends' : `found ${quoted(clipped(this.text.slice(this.offset), 20))}`;
    return this.fail(`expected ${what}, but ${found}`);
  }

  takes(mark: string): boolean {
    this.skip();
    const isThere = this.text[this.offset] === mark;
    if (isThere) this.offset++;
    return isThere;
  }

  word(): string | undefined {
    return this.match(WORD);
  }

  string(): string | undefined {
    const literal = this.match(STRING);
    try {
      return literal && JSON.parse(literal);
    } catch {
      return this.fail('a string must be written as in JSON');
    }
  }

  /** The items after an opening bracket, up to `close`. */
  list<Item>(close: string, item: () => Item): Item[] {
    if (++this.depth > MAX_DEPTH) this.fail(`values are nested more than ${MAX_DEPTH} deep`);
    const items: Item[] = [];
    while (!this.takes(close)) {
      items.push(item());
      if (this.takes(close)) break;
      if (!this.takes(',')) this.expected(`a comma or ${close}`);
    }
    this.depth--;
    return items;
  }

  value(): unknown {
    if (this.takes('[')) return this.list(']', () => this.value());
    if (this.takes('{')) return Object.fromEntries(this.list('}', () => this.field()));
    const digits = this.match(BIGINT);
    if (digits && this.takes('n')) return BigInt(digits);
    const number = this.match(NUMBER);
    if (number) return number.startsWith('-') ? -Number(number.slice(1)) : Number(number);
    return this.string() ?? this.named(this.word() ?? this.expected('a value'));
  }

  private named(word: string): unknown {
    if (CONSTANTS.has(word)) return CONSTANTS.get(word);
    if (!this.takes('(')) this.fail(`${word} is not a value; a string goes in double quotes`);
    const parts = this.list(')', () => this.value());
    const value = parts.length === 1 ? made(word, parts[0]) : undefined;
    return value ?? this.fail(`${word}(...) is not a value, as Map([[1, 2]]), Set([1]) and Uint8Array([1]) are`);
  }

  private field(): [string, unknown] {
    const key = this.string() ?? this.word() ?? this.match(NUMBER) ?? this.expected('a key');
    if (!this.takes(':')) this.expected('a colon');
    return [key, this.value()];
  }

  private skip(): void {
    SPACE.lastIndex = this.offset;
    this.offset += SPACE.exec(this.text)?.[0].length ?? 0;
  }

  private match(pattern: RegExp): string | undefined {
    this.skip();
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0];
    this.offset += found?.length ?? 0;
    return found;
  }
}
