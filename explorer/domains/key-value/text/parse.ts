import { InputError } from '../../../../annotations/input-error.js';
import { suggest } from '../../../contract/suggest.js';
import { type Dialect, type KeyValueWorkload, writesOf } from '../operation.js';
import { Script } from '../script.js';
import { MAX_VERSION } from '../value.js';
import { readBounds, readKeys } from './read-keys.js';
import { MAX_OPERATIONS, quote, type Statement, statementsOf } from './statement.js';

const MAX_VALUE_BYTES = 2 ** 24;
const SMALL_DEVICE = 'smalldevice';
const DOCUMENT_FILE_NAME = /^(readme|license|licence|notice|changelog)|\.(md|rst|html?|sh|py)$/i;

function readPut(statement: Statement, script: Script): void {
  const keys = readKeys(statement, script.keys);
  const length = statement.accepts('bytes') ? statement.number('a length', 0, MAX_VALUE_BYTES) : undefined;
  const version = statement.accepts('version') ? statement.number('a version', 1, MAX_VERSION) : undefined;
  for (const key of keys) script.put(key, length, version);
}

function readScan(statement: Statement, script: Script): void {
  if (statement.isAtEnd) script.scan();
  else script.scan(...readBounds(statement, script.keys));
}

function readDelete(statement: Statement, script: Script): void {
  for (const key of readKeys(statement, script.keys)) script.delete(key);
}

function readTransaction(statement: Statement, script: Script): void {
  const start = script.operations.length;
  script.transaction(() => {
    while (!statement.isAtEnd) {
      const verb = statement.asWritten(statement.take('a write'));
      if (verb === 'put') readPut(statement, script);
      else if (verb === 'delete') readDelete(statement, script);
      else statement.fail(`a transaction holds only puts and deletes, not ${quote(verb)}`);
      requireFew(statement, script.operations.length - start);
      if (!statement.accepts(';')) return;
    }
  });
}

function requireFew(statement: Statement, operations: number): void {
  if (operations > MAX_OPERATIONS) statement.fail(`a workload has at most ${MAX_OPERATIONS} operations`);
}

function readSteps(statement: Statement): number {
  return statement.isAtEnd ? 1 : statement.number('a count of steps', 1, MAX_OPERATIONS);
}

type Form = readonly [usage: string, read: (statement: Statement, script: Script) => unknown];

const FORMS: readonly Form[] = [
  ['put KEYS [bytes N] [version N]', readPut],
  ['get KEYS', (statement, script) => readKeys(statement, script.keys).map((key) => script.get(key))],
  ['delete KEYS', readDelete],
  ['transaction WRITE; WRITE; ...', readTransaction],
  ['scan [FIRST..LAST]', readScan],
  ['sync', (_, script) => script.sync()],
  ['background [STEPS]', (statement, script) => script.background(readSteps(statement))],
  ['remount', (_, script) => script.remount()],
  ['unmount', (_, script) => script.add({ kind: 'unmount' })],
  // Every workload starts mounted, so a mount at its start says nothing new.
  ['mount', (_, script) => script.operations.length > 0 && script.add({ kind: 'mount' })],
  [SMALL_DEVICE, () => undefined],
];
const FORM_OF_VERB = new Map(FORMS.map((form) => [form[0].split(' ')[0], form]));

function requireTurn(statement: Statement, { operations }: Script): void {
  const { verb } = statement;
  const isMounted = operations.at(-1)?.kind !== 'unmount';
  if (verb === SMALL_DEVICE || verb === 'mount') {
    if (operations.length === 0 || (verb === 'mount' && !isMounted)) return;
    statement.fail(verb === 'mount' ? 'the store is already mounted' : `${verb} must come before the first operation`);
  }
  if (!isMounted) statement.fail(`${verb} comes while the store is not mounted; add "mount" before it`);
}

export function parse(text: string, name: string, { keys, transactions }: Dialect): KeyValueWorkload[] {
  const statements = statementsOf(text, name);
  const example = keys.type === 'string' ? 'put "a"' : '"put 1"';
  if (statements.length === 0) throw new InputError(`${name}: there is no statement, such as ${example}`);
  const script = new Script(
    keys,
    statements.some(({ verb }) => verb === SMALL_DEVICE),
  );
  let size = 0;
  for (const statement of statements) {
    const { verb } = statement;
    const [usage, read] =
      FORM_OF_VERB.get(verb) ??
      statement.fail(
        `unknown statement ${quote(verb)} for a key-value store; ${suggest(verb, [...FORM_OF_VERB.keys()])}`,
      );
    if (verb === 'transaction' && !transactions) {
      statement.fail('this store has no transactions; if it does, define it with transactions: true');
    }
    requireTurn(statement, script);
    const start = script.operations.length;
    read(statement, script);
    statement.end(usage);
    for (const operation of script.operations.slice(start)) size += writesOf(operation).length || 1;
    requireFew(statement, size);
  }
  return [{ name, ...script.build() }];
}

export function looksLikeWorkload(text: string, fileName: string): boolean {
  if (/\.kv$/i.test(fileName)) return true;
  if (DOCUMENT_FILE_NAME.test(fileName)) return false;
  const statements = statementsOf(text, fileName);
  const known = statements.filter(({ verb }) => FORM_OF_VERB.has(verb));
  return known.length > 0 && known.length * 2 >= statements.length;
}
