import { InputError } from '../../../annotations/input-error.js';

const MAX_RECORD_LENGTH = 2 ** 22;
/** What Valgrind puts before each line of its own, perhaps with a time stamp. */
const PREFIX = /==(?:[\d:.]+ )?(\d+)==/;
/** The same for its verbose messages, and for those that the program has it print. */
const OTHER_PREFIX = /^\s*(--|\*\*)[\d:. ]*\d\1/;

export const ONE_LOG_EACH = 'give each process its own log, with --log-file=NAME.%p';

/** Splits a log into records as its text arrives, and passes over what Valgrind itself wrote between them. */
export class RecordSplitter {
  /** Where the record being handed out starts, from 1. */
  line = 1;
  column = 1;
  /** Whether it is on a line that began as a message of Valgrind's, which may have bars of its own. */
  isInMessage = false;
  private rest = '';
  private process: string | undefined;

  constructor(
    private readonly name: string,
    private readonly onRecord: (record: string) => void,
  ) {}

  write(chunk: string): void {
    const text = this.rest + chunk;
    let start = 0;
    let newline = text.indexOf('\n');
    let bar = nextBar(text, 0);
    while (bar >= 0 || newline >= 0) {
      const endsLine = newline >= 0 && (bar < 0 || newline < bar);
      const end = endsLine ? newline : bar;
      this.emit(text.slice(start, end));
      this.column = endsLine ? 1 : this.column + end + 1 - start;
      start = end + 1;
      if (endsLine) {
        this.line++;
        this.isInMessage = false;
        newline = text.indexOf('\n', start);
      } else bar = nextBar(text, start);
    }
    this.rest = text.slice(start);
    if (this.rest.length > MAX_RECORD_LENGTH) {
      throw new InputError(`${this.name}:${this.line}:${this.column}: a record has no end, so this is no store log`);
    }
  }

  end(): void {
    this.emit(this.rest);
    this.rest = '';
  }

  private emit(text: string): void {
    const prefix = text.includes('==') ? PREFIX.exec(text) : null;
    const record = (prefix ? withoutChatter(text, prefix) : text).trim();
    if (prefix && !this.isInMessage) this.requireOneProcess(prefix[1]);
    if (this.column === 1 && OTHER_PREFIX.test(text)) this.isInMessage = true;
    else if (record !== '') this.onRecord(record);
    else if (prefix) this.isInMessage = true;
  }

  private requireOneProcess(process: string): void {
    this.process ??= process;
    if (process === this.process) return;
    throw new InputError(
      `${this.name}:${this.line}:${this.column}: the processes ${this.process} and ${process} both wrote to this log; ${ONE_LOG_EACH}`,
    );
  }
}

/** Nothing is escaped, so the bars of C++'s `operator|` and `operator||` in a frame must be told from separators. */
function nextBar(text: string, from: number): number {
  let bar = text.indexOf('|', from);
  while (bar >= 0 && (text.endsWith('operator', bar) || text.endsWith('operator|', bar))) {
    if (!text.slice(from, bar).includes('STORE;')) break;
    bar = text.indexOf('|', bar + 1);
  }
  return bar;
}

/** A message of Valgrind's may have a line of its own, or follow a record with no break. */
function withoutChatter(text: string, prefix: RegExpExecArray): string {
  const before = text.slice(0, prefix.index);
  if (before.trim() !== '') return before;
  const after = text.slice(prefix.index + prefix[0].length).trim();
  return /^(START|STOP|FENCE)$|^(STORE|FLUSH|REGISTER_FILE);|^\S+\.(BEGIN|END)$/.test(after) ? after : '';
}
