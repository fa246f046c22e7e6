import { type Key, literalOf, showKey, spaceOf } from '../keys.js';
import { type KeyValueOperation, type KeyValueWorkload, WORD_VALUE_BYTES } from '../operation.js';
import { Versions } from '../script.js';
import { patternOf } from './numbered-key.js';

/** Two keys read better as two statements than as a range. */
const MIN_RANGE_KEYS = 3;
const MAX_DESCRIBED_WRITES = 4;

/** Operations that differ only in their keys, if they have any. */
interface Run {
  readonly verb: string;
  readonly details: string;
  readonly keys: Key[];
  count: number;
}

function detailsOf(operation: KeyValueOperation, textOf: (key: Key) => string, impliedVersion?: number): string {
  if (operation.kind === 'scan') {
    const { first, last } = operation;
    const { least, greatest } = spaceOf(first);
    return first === least && last === greatest ? '' : ` ${textOf(first)}..${textOf(last)}`;
  }
  if (operation.kind !== 'put') return '';
  const { length, version } = operation;
  return (
    (length === WORD_VALUE_BYTES ? '' : ` bytes ${length}`) + (version === impliedVersion ? '' : ` version ${version}`)
  );
}

export function describe(operation: KeyValueOperation): string {
  if (operation.kind !== 'transaction') {
    return operation.kind + ('key' in operation ? ` ${showKey(operation.key)}` : '') + detailsOf(operation, showKey);
  }
  const shown = operation.writes.slice(0, MAX_DESCRIBED_WRITES).map(describe);
  const more = operation.writes.length - shown.length;
  return `transaction ${shown.join('; ')}${more > 0 ? `; and ${more} more` : ''}`.trimEnd();
}

function continues({ keys }: Run, key: Key): boolean {
  const ends = [keys[0], keys[1] ?? key, keys[keys.length - 1], key];
  const numbers = typeof key === 'number' ? (ends as number[]) : patternOf(ends)?.numbers;
  return numbers !== undefined && numbers[0] !== numbers[1] && numbers[3] - numbers[2] === numbers[1] - numbers[0];
}

function linesOf({ verb, details, keys, count }: Run): string[] {
  if (keys.length === 0) return [count === 1 ? verb + details : `${verb} ${count}`];
  if (keys.length < MIN_RANGE_KEYS) return keys.map((key) => `${verb} ${literalOf(key)}${details}`);
  const [first, second] = patternOf(keys.slice(0, 2))?.numbers ?? [];
  const start = keys.slice(0, Math.abs(second - first) === 1 ? 1 : 2).map(literalOf);
  return [`${verb} ${start.join(',')}..${literalOf(keys[keys.length - 1])}${details}`];
}

function statementsFor(operations: readonly KeyValueOperation[], versions: Versions): string[] {
  const runs: Run[] = [];
  for (const operation of operations) {
    const keys = 'key' in operation ? [operation.key] : [];
    const details =
      operation.kind === 'transaction'
        ? ` ${statementsFor(operation.writes, versions).join('; ')}`.trimEnd()
        : detailsOf(operation, literalOf, versions.next(keys[0]));
    if (operation.kind === 'put') versions.note(operation.key, operation.version);
    const run = runs.at(-1);
    const isAlike = run?.verb === operation.kind && run.details === details;
    if (isAlike && (keys.length > 0 ? continues(run, keys[0]) : operation.kind === 'background')) {
      run.keys.push(...keys);
      run.count++;
    } else runs.push({ verb: operation.kind, details, keys, count: 1 });
  }
  return runs.flatMap(linesOf);
}

export function print({ operations, smallDevice }: KeyValueWorkload): string {
  const statements = operations.length > 0 ? statementsFor(operations, new Versions()) : ['mount'];
  return `${[...(smallDevice ? ['smalldevice'] : []), ...statements].join('\n')}\n`.replaceAll(
    'unmount\nmount\n',
    'remount\n',
  );
}
