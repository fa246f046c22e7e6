import { list } from '../model/listing.js';
import { Posix } from '../model/posix.js';
import type { FileOperation, FileWorkload } from '../operation.js';
import { parentPath } from '../state.js';
import { Names, STANDARD_PATHS } from './names.js';
import { Draft, isKeyword, readStatement } from './statements.js';
import { cite, type Line, type Word } from './words.js';

export const MAX_TEMPLATE_WORKLOADS = 100_000;

const LIST_NAME = /^(file|option)\d+$/i;
const DIRECTORIES: ReadonlySet<string> = new Set(['/', '/A', '/B', '/A/C']);
const APPEND_BYTES = 32768;
const TAKES_A_RANGE: ReadonlySet<string> = new Set(['write', 'dwrite', 'mmapwrite', 'pwrite', 'falloc']);

/** CrashMonkey's named ranges, as an offset and a length for a file of a given size. */
const RANGES = new Map<string, (size: number) => readonly [number, number]>([
  ['append', (size) => [size, APPEND_BYTES]],
  ['overlap_start', () => [0, 8192]],
  ['overlap_end', (size) => [size - 8192, 8192]],
  ['overlap_unaligned_start', () => [0, 5000]],
  ['overlap_unaligned_end', (size) => [size - 5000, 5000]],
  ['overlap_extend', (size) => [size - 2000, 5000]],
]);

const bare = (text: string | number): Word => ({ text: String(text), quoted: false });

/** One choice from each list of a template. Templates leave out prerequisites, so they are worked out here. */
class Instance {
  readonly draft = new Draft();
  private readonly posix = new Posix();
  private applied = 0;

  constructor(private readonly names: Names) {}

  add(words: readonly Word[], line: Line): void {
    const statement = new Draft();
    readStatement(statement, this.withRange(words, line), line, this.names);
    for (const operation of statement.operations) {
      this.prepare(operation);
      this.draft.add(operation);
    }
    this.draft.smallDevice ||= statement.smallDevice;
  }

  /** The model, brought up to date. */
  private now(): Posix {
    const { operations } = this.draft;
    while (this.applied < operations.length) this.posix.run(operations[this.applied++]);
    return this.posix;
  }

  private exists(path: string): boolean {
    return typeof this.now().existing(path, false) !== 'string';
  }

  private sizeOf(path: string): number {
    return list(this.now().root).tree.find((entry) => entry.path === path)?.size ?? 0;
  }

  private withRange(words: readonly Word[], line: Line): readonly Word[] {
    const rangeName = words[words.length - 1].text.toLowerCase();
    const range = RANGES.get(rangeName);
    if (!range || words.length < 3 || !TAKES_A_RANGE.has(words[0].text.toLowerCase())) return words;
    const path = this.names.resolve(words[1], line);
    if (rangeName !== 'append') this.withData(path);
    const [offset, length] = range(this.sizeOf(path));
    return [...words.slice(0, -1), bare(Math.max(offset, 0)), bare(length)];
  }

  private directory(path: string): void {
    if (this.exists(path)) return;
    this.directory(parentPath(path));
    this.draft.mkdir(path);
  }

  private present(path: string): void {
    this.directory(DIRECTORIES.has(path) ? path : parentPath(path));
    if (!this.exists(path)) this.draft.create(path);
  }

  private opened(path: string): void {
    const place = this.now().existing(path, true);
    if (typeof place !== 'string' && this.posix.slots.get(path)?.inode === place.inode) return;
    this.directory(DIRECTORIES.has(path) ? path : parentPath(path));
    if (DIRECTORIES.has(path)) this.draft.opendir(path);
    else this.draft.open(path);
  }

  private withData(path: string): void {
    this.opened(path);
    if (this.sizeOf(path) === 0) this.draft.write(path, 0, APPEND_BYTES);
  }

  private vacant(path: string): void {
    this.directory(parentPath(path));
    const doomed = list(this.now().root).tree.filter((entry) => `${entry.path}/`.startsWith(`${path}/`));
    for (const entry of doomed.reverse()) this.draft[entry.kind === 'directory' ? 'rmdir' : 'unlink'](entry.path);
  }

  private prepare(operation: FileOperation): void {
    if (operation.kind === 'open') this.directory(parentPath(operation.path));
    else if ('slot' in operation) this.opened(operation.slot);
    else if (operation.kind === 'mkdir' || operation.kind === 'symlink') this.vacant(operation.path);
    else if (operation.kind === 'truncate') this.withData(operation.path);
    else if (operation.kind === 'removexattr') {
      this.opened(operation.path);
      this.draft.setxattr(operation.path, operation.name);
    } else if ('from' in operation) {
      this.present(operation.from);
      if (operation.kind === 'link' && operation.from !== operation.to) this.vacant(operation.to);
      else this.directory(parentPath(operation.to));
    } else if ('path' in operation) this.present(operation.path);
  }
}

const referenceIn = ({ text, quoted }: Word): string | undefined =>
  !quoted && text.startsWith('$') ? text.slice(1).toLowerCase() : undefined;

/** A workload for each combination of the lists that the statements use. The first list varies slowest. */
export function expandTemplate(lines: readonly Line[], name: string): FileWorkload[] {
  const names = new Names();
  for (const path of STANDARD_PATHS) names.define(bare(path), lines[0]);
  const lists = new Map<string, Word[]>();
  const statements: { words: Word[]; line: Line }[] = [];
  let choices: Map<string, Word>[] = [new Map()];
  for (const line of lines) {
    const words = line.words();
    if (words.length === 0) continue;
    if (!isKeyword(words[0].text) && LIST_NAME.test(words[0].text)) {
      if (words.length === 1) line.fail(`the list ${cite(words[0].text)} is empty`);
      if (lists.has(words[0].text.toLowerCase())) line.fail(`the list ${cite(words[0].text)} is defined twice`);
      lists.set(words[0].text.toLowerCase(), words.slice(1));
      continue;
    }
    statements.push({ words, line });
    for (const reference of words.map(referenceIn)) {
      if (reference === undefined || choices[0].has(reference)) continue;
      const values = lists.get(reference) ?? line.fail(`there is no list ${cite(reference)} above this line`);
      if (choices.length * values.length > MAX_TEMPLATE_WORKLOADS) {
        line.fail(`a template is limited to ${MAX_TEMPLATE_WORKLOADS} workloads`);
      }
      choices = choices.flatMap((choice) => values.map((value) => new Map(choice).set(reference, value)));
    }
  }
  if (statements.length === 0) lines[0].fail('the template has no statement');
  return choices.map((choice, index) => {
    const instance = new Instance(names);
    for (const { words, line } of statements) {
      instance.add(
        words.map((word) => choice.get(referenceIn(word) ?? '') ?? word),
        line,
      );
    }
    return instance.draft.finish(`${name}#${index + 1}`);
  });
}
