import type { FallocateMode } from '../contract.js';
import { MAX_FILE_BYTES, OPEN_FLAGS } from '../operation.js';
import { MAX_SEED, MAX_WRITE_BYTES, NAMED_PATTERNS, type Pattern } from '../payload.js';
import type { Names } from './names.js';
import { cite, type Line, type Word } from './words.js';

export const FALLOCATE_FLAGS: Readonly<Record<FallocateMode, string>> = {
  allocate: '0',
  'keep-size': 'FALLOC_FL_KEEP_SIZE',
  'zero-range': 'FALLOC_FL_ZERO_RANGE',
  'zero-range-keep-size': 'FALLOC_FL_ZERO_RANGE|FALLOC_FL_KEEP_SIZE',
  'punch-hole': 'FALLOC_FL_PUNCH_HOLE|FALLOC_FL_KEEP_SIZE',
};

const { O_WRONLY, O_RDWR, O_CREAT, O_DIRECTORY } = OPEN_FLAGS;

const sortedFlags = (flags: string): string => flags.split('|').sort().join('|');

/** Reads the words of one statement in turn. */
export class Arguments {
  private position = 0;

  constructor(
    private readonly words: readonly Word[],
    private readonly usage: string,
    readonly line: Line,
    private readonly names: Names,
  ) {}

  get remaining(): number {
    return this.words.length - this.position;
  }

  private next(what: string): Word {
    return this.words[this.position++] ?? this.line.fail(`${what} is missing; write: ${this.usage}`);
  }

  private reject(what: string, found: string): never {
    return this.line.fail(`expected ${what}, found ${cite(found)}; write: ${this.usage}`);
  }

  finish(): void {
    if (this.remaining > 0) this.reject('the end of the line', this.next('').text);
  }

  /** Takes the next word if it is `keyword`. */
  accept(keyword: string): boolean {
    const found = this.words[this.position]?.text.toLowerCase() === keyword;
    if (found) this.position++;
    return found;
  }

  text(what: string): string {
    return this.next(what).text;
  }

  path(): string {
    return this.names.resolve(this.next('a name'), this.line);
  }

  integer(what: string, least: number, most: number): number {
    const text = this.text(what);
    if (!/^-?\d+$/.test(text)) this.reject(`a whole number for ${what}`, text);
    const value = Number(text) || 0;
    if (value > most) this.line.fail(`${what} is limited to ${most}, but is ${cite(text)}`);
    if (value < least) this.line.fail(`${what} cannot be below ${least}, but is ${cite(text)}`);
    return value;
  }

  /** Negative values are let through: ACE generates some, and the call must then fail. */
  fileOffset(what: string): number {
    return this.integer(what, -MAX_FILE_BYTES, MAX_FILE_BYTES);
  }

  range(call: 'write' | 'fallocate'): [offset: number, length: number] {
    const offset = this.fileOffset('the offset');
    const length = call === 'write' ? this.integer('the length', 0, MAX_WRITE_BYTES) : this.fileOffset('the length');
    if (offset + length > MAX_FILE_BYTES) this.line.fail(`a file is limited to ${MAX_FILE_BYTES} bytes`);
    return [offset, length];
  }

  mode(): number {
    const text = this.text('the mode');
    if (!/^0*[0-7]{1,4}$/.test(text)) this.reject('an octal mode such as 0777', text);
    return Number.parseInt(text, 8);
  }

  pattern(): Pattern {
    const named = NAMED_PATTERNS.find((name) => this.accept(name));
    return named ?? this.integer(`the data (${NAMED_PATTERNS.join(', ')} or a seed)`, 0, MAX_SEED);
  }

  /** Allows spaces around the bars. */
  private flags(): string {
    let text = this.text('a list of flags');
    while (this.remaining > 0 && (text.endsWith('|') || this.words[this.position].text.startsWith('|'))) {
      text += this.text('a flag');
    }
    return text.toUpperCase();
  }

  openFlags(): number {
    let bits = 0;
    for (const flag of this.flags().split('|')) {
      if (Object.hasOwn(OPEN_FLAGS, flag)) bits |= OPEN_FLAGS[flag as keyof typeof OPEN_FLAGS];
      else if (flag !== '0') this.reject(`a flag (${Object.keys(OPEN_FLAGS).join(', ')})`, flag);
    }
    if (bits & O_WRONLY && bits & O_RDWR) this.line.fail('O_WRONLY and O_RDWR exclude each other');
    if (bits & O_CREAT && bits & O_DIRECTORY) this.line.fail('O_CREAT and O_DIRECTORY exclude each other');
    return bits;
  }

  fallocateMode(): FallocateMode {
    const flags = this.flags();
    const modes = Object.keys(FALLOCATE_FLAGS) as FallocateMode[];
    return (
      modes.find((mode) => sortedFlags(FALLOCATE_FLAGS[mode]) === sortedFlags(flags)) ??
      this.reject(`one of ${Object.values(FALLOCATE_FLAGS).join(', ')}`, flags)
    );
  }
}
