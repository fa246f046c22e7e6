// Workloads as text: a call on each line, such as `push(1, "a")`, or `unmount`, `mount` or `remount`.
import { InputError } from '../../../annotations/input-error.js';
import { suggest } from '../../contract/suggest.js';
import { clipped, print as printData, quoted, wordOrQuoted } from './data/print.js';
import { Reader } from './data/reader.js';
import { callOf, isCall, REMOUNT, type SystemOperation, type SystemWorkload } from './operation.js';
import type { Outline } from './outline.js';

const EXTENSION = '.calls';
const MAX_OPERATIONS = 100_000;
const STATEMENTS = new Map([
  ['unmount', REMOUNT.slice(0, 1)],
  ['mount', REMOUNT.slice(1)],
  ['remount', REMOUNT],
]);

/** A long workload is a few calls over and over, and is printed for each of its runs with no crash. */
const printedArguments = new WeakMap<readonly unknown[], string>();

function lineOf(operation: SystemOperation): string {
  if (!isCall(operation)) return operation.kind;
  const { name, args } = operation;
  if (!printedArguments.has(args)) printedArguments.set(args, args.map(printData).join(', '));
  return `${wordOrQuoted(name)}(${printedArguments.get(args)})`;
}

export function describe(operation: SystemOperation): string {
  return clipped(lineOf(operation), 120);
}

export function print({ operations }: SystemWorkload): string {
  return `${operations.map(lineOf).join('\n')}\n`;
}

function parseLine(reader: Reader, { operations, remounts }: Outline): readonly SystemOperation[] {
  const word = reader.word();
  const name = word ?? reader.string() ?? reader.expected("an operation's name");
  const statement = word !== undefined && reader.isAtEnd && STATEMENTS.get(word);
  if (statement && !remounts) reader.fail(`${word} needs the key unmount, as some operations are not durable`);
  if (statement) return statement;
  const names = operations.map((operation) => operation.name);
  if (!names.includes(name)) reader.fail(`unknown operation ${quoted(clipped(name, 60))}; ${suggest(name, names)}`);
  if (reader.isAtEnd) return [callOf(name, [])];
  if (!reader.takes('(')) reader.expected('arguments in brackets');
  const args = reader.list(')', () => reader.value());
  if (!reader.isAtEnd) reader.expected('one call on a line');
  return [callOf(name, args)];
}

export function parse(text: string, name: string, outline: Outline): SystemWorkload[] {
  const operations: SystemOperation[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const reader = new Reader(line, `${name}:${index + 1}`);
    for (const operation of reader.isAtEnd ? [] : parseLine(reader, outline)) {
      const isMounted = operations.at(-1)?.kind !== 'unmount';
      if (isMounted === (operation.kind === 'mount'))
        reader.fail(`the system is ${isMounted ? 'already' : 'not'} mounted`);
      operations.push(operation);
    }
    if (operations.length > MAX_OPERATIONS) throw new InputError(`${name} has more than ${MAX_OPERATIONS} operations`);
  }
  return [{ name, operations }];
}

/** By its extension, or by a first statement that is a call or a remount. */
export function looksLikeWorkload(text: string, fileName: string, { operations }: Outline): boolean {
  if (fileName.endsWith(EXTENSION)) return true;
  if (/\.([cm]?[jt]s|md|json|patch)$/.test(fileName)) return false;
  const first = /^[ \t]*([^#\s].*)/m.exec(text)?.[1].trim() ?? '';
  const words = [...STATEMENTS.keys(), ...operations.map(({ name }) => wordOrQuoted(name))];
  return /^([\w$]+|".*")\(/.test(first) || words.some((word) => first === word || first.startsWith(`${word} `));
}
