import { expect, test } from 'vitest';
import { defineFileSystem, defineKeyValueStore, defineSystem } from '../target-api.js';
import { domainOfSystem } from './domain.js';

const run = () => {};
const SOUND = { name: 'one', deviceSize: 64, mount: run, observe: run, operations: { go: { run } } };
const domainOf = (changes) => domainOfSystem(defineSystem({ ...SOUND, ...changes }), { options: {}, seed: 0 });
const withGo = (go) => ({ operations: { go } });

test.each([
  [{ observe: undefined }, 'observe is missing, and must be a function'],
  [{ unmount: 1 }, 'unmount must be a function'],
  [{ deviceSize: undefined }, 'deviceSize must be a number'],
  [{ invarient: run }, 'no key "invarient"; did you mean invariant?'],
  [{ operations: {} }, 'operations must be an object with at least one'],
  [{ operations: { 'go on': run } }, 'operations["go on"] must be an object'],
  [withGo({}), 'operations.go.run must be a function'],
  [withGo({ run, arg: [] }), 'operations.go has no key "arg"; did you mean args?'],
  [withGo({ run, args: [] }), 'operations.go.args lists no call'],
  [withGo({ run, args: [[1], 2] }), 'operations.go.args[1] must be a list of arguments'],
  [withGo({ run, args: [[run]] }), 'operations.go.args[0][0] is a function'],
  [{ model: {} }, 'a reference model goes under the key reference'],
  [{ reference: { initial: 0, operations: {} } }, 'reference.operations.go must be a function'],
  [{ guarantee: () => ({ durible: false }) }, 'guarantee must return'],
  [{ guarantee: async () => ({}) }, 'not a promise'],
])('a bad definition is refused: %o', (changes, message) => {
  expect(() => domainOf(changes)).toThrow(
    expect.objectContaining({ name: 'InputError', message: expect.stringContaining(message) }),
  );
});

test.each([defineSystem, defineKeyValueStore, defineFileSystem])(
  'a medium takes only its own keys, and threads are few (%#)',
  (define) => {
    expect(define({ ...SOUND, medium: 'pm' }).name).toBe('one');
    expect(() => define({ name: 'one', medium: 'files', deviceSize: 64 })).toThrow(
      'deviceSize is for persistent memory',
    );
    expect(() => define({ ...SOUND, threads: 3 })).toThrow('threads must be 1 or 2');
  },
);

test('any text names an operation, and none is taken for a step of the engine', () => {
  const names = ['mount', 'unmount', 'remount', 'format', '"mount"', '', 'a b', 'a\n#b', '__proto__', 'toString'];
  const domain = domainOf({ operations: Object.fromEntries(names.map((name) => [name, { run }])) });
  const suite = domain.suite('bounded:seq1');
  const operations = names.flatMap((_, index) => suite.at(index).operations);
  const kinds = new Set([...operations.map(({ kind }) => kind), 'mount', 'unmount']);
  expect([operations.map(({ name }) => name), kinds.size]).toEqual([names, names.length + 2]);
  expect(domain.parse(domain.print({ operations }), 'w')[0].operations).toEqual(operations);
});

test.each([
  ['go(1', 'w:1: expected a comma or ), but the line ends'],
  ['\ngo(dark)', 'w:2: dark is not a value; a string goes in double quotes'],
  ['go(Map([1]))', 'w:1: Map(...) is not a value'],
  ['go() go()', 'w:1: expected one call on a line'],
  ['unmount\ngo', 'w:2: the system is not mounted'],
  ['mount', 'w:1: the system is already mounted'],
  [`go(${'['.repeat(100_000)})`, 'nested more than'],
])('a bad workload is refused (%#)', (text, message) => {
  expect(() => domainOf({}).parse(text, 'w')).toThrow(message);
});

test.each([
  [2, 'bounded:seq6'],
  [10, 'bounded:seq3'],
  [2000, 'bounded:seq1'],
])('with %d calls, the deepest default suite is %s', (count, deepest) => {
  const args = Array.from({ length: count }, (_, index) => [index]);
  expect(domainOf(withGo({ run, args })).defaultWorkloads.slice(-2)).toEqual([deepest, 'long']);
});
