import { expect, test } from 'vitest';
import { compareTrees } from './tree-comparison.js';

test('names line up, those that differ come first, and an unknown state does not count', () => {
  const entries = compareTrees([
    ['/: a directory', '/a: a file, 1 link'],
    undefined,
    ['/: a directory', '/a: a file, 2 links', '/b: a file'],
  ]);
  expect(entries.map(({ name, differs }) => [name, differs])).toEqual([
    ['/a', true],
    ['/b', true],
    ['/', false],
  ]);
  expect([...entries[0].common]).toEqual(['a file']);
  expect(entries[1].versions).toEqual([undefined, undefined, ['a file']]);
});

test("quoted names, a snapshot's names and a name that is listed twice stay apart", () => {
  const tree = ['"/x: y": a file', '/a: a file', 'snapshot 1:', '  /a: a directory'];
  expect(compareTrees([tree]).map(({ name }) => name)).toEqual(['"/x: y"', '/a', 'snapshot 1', 'snapshot 1 /a']);
  expect(compareTrees([['/a: a file'], ['/a: a file', '/a: a file']])[0].differs).toBe(true);
});
