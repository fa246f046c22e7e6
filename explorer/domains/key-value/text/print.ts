import { type KeyValueOperation, type KeyValueWorkload, MAX_KEY, MIN_KEY, WORD_VALUE_BYTES } from '../operation.js';
import { Versions } from '../script.js';

/** Two keys read better as two statements than as a range. */
const MIN_RANGE_KEYS = 3;

/** Operations that differ only in their keys, if they have any. */
interface Run {
  readonly verb: string;
  readonly details: string;
  readonly keys: number[];
  count: number;
}

function detailsOf(operation: KeyValueOperation, impliedVersion?: number): string {
  if (operation.kind === 'scan') {
    const { first, last } = operation;
    return first === MIN_KEY && last === MAX_KEY ? '' : ` ${first}..${last}`;
  }
  if (operation.kind !== 'put') return '';
  const { length, version } = operation;
  return (
    (length === WORD_VALUE_BYTES ? '' : ` bytes ${length}`) + (version === impliedVersion ? '' : ` version ${version}`)
  );
}

export function describe(operation: KeyValueOperation): string {
  return operation.kind + ('key' in operation ? ` ${operation.key}` : '') + detailsOf(operation);
}

function continues({ keys }: Run, key: number): boolean {
  return keys.length === 1 ? key !== keys[0] : key - keys[keys.length - 1] === keys[1] - keys[0];
}

function linesOf({ verb, details, keys, count }: Run): string[] {
  if (keys.length === 0) return [count === 1 ? verb + details : `${verb} ${count}`];
  if (keys.length < MIN_RANGE_KEYS) return keys.map((key) => `${verb} ${key}${details}`);
  const start = Math.abs(keys[1] - keys[0]) === 1 ? keys[0] : `${keys[0]},${keys[1]}`;
  return [`${verb} ${start}..${keys.at(-1)}${details}`];
}

export function print({ operations, smallDevice }: KeyValueWorkload): string {
  const versions = new Versions();
  const runs: Run[] = [];
  for (const operation of operations) {
    const keys = 'key' in operation ? [operation.key] : [];
    const details = detailsOf(operation, versions.next(keys[0]));
    if (operation.kind === 'put') versions.note(operation.key, operation.version);
    const run = runs.at(-1);
    const isAlike = run?.verb === operation.kind && run.details === details;
    if (isAlike && (keys.length > 0 ? continues(run, keys[0]) : operation.kind === 'background')) {
      run.keys.push(...keys);
      run.count++;
    } else runs.push({ verb: operation.kind, details, keys, count: 1 });
  }
  const statements = runs.length > 0 ? runs.flatMap(linesOf) : ['mount'];
  return `${[...(smallDevice ? ['smalldevice'] : []), ...statements].join('\n')}\n`.replaceAll(
    'unmount\nmount\n',
    'remount\n',
  );
}
