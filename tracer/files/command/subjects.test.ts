import { expect, test } from 'vitest';
import { readWritten } from '../strace/fixtures/written-trace.js';
import { emptyTree } from './steps.js';
import { patternOf, Subjects } from './subjects.js';

test.each([
  ['000003.log', '000017.log'],
  ['MANIFEST-000002', 'MANIFEST-000104'],
  ['state.9912.Xa8bQz', 'state.17.k2Lm0P'],
  ['3f0c1b2a-aaaa-4bbb-8ccc-abcdefabcdef.json', '9d1e7c55-0f12-4e3a-9b77-001122334455.json'],
  ['e69de29bb2d1d6434b8b', 'abcdefabcdefabcdefab'],
  ['4b', 'fe'],
])('%s and %s are one name', (one, other) => {
  expect(patternOf(one)).toBe(patternOf(other));
});

test.each([
  ['app.db', 'app.db-wal'],
  ['index1', 'data1'],
  ['userSettings.json', 'userHistory.json'],
])('%s and %s are two', (one, other) => {
  expect(patternOf(one)).not.toBe(patternOf(other));
});

test('a temporary file goes by the name that it gets, or by the lasting one that it starts with', () => {
  const { steps } = readWritten(`
    1 creat("copy/anything", 0666) = 3
    1 rename("copy/anything", "copy/app.db") = 0
    1 creat("copy/app.db-qwerty", 0666) = 4
    1 unlink("copy/app.db-qwerty") = 0
    1 creat("copy/qwerty", 0666) = 5
    1 unlink("copy/qwerty") = 0`);
  const subjects = new Subjects(emptyTree(), steps);
  expect([2, 3, 4].map((inode) => subjects.of(inode))).toEqual(['/app.db', '/app.db*', '/*']);
});
