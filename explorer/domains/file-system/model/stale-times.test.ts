import { expect, test } from 'vitest';
import { operationTime } from '../../../contract/clock.js';
import { blankEntry } from '../state.js';
import { Inode } from './namespace.js';
import { staleTimes } from './stale-times.js';

function notesOn(mtime) {
  const directory = new Inode('directory');
  directory.changedBy.push(1, 3);
  const entry = { ...blankEntry('/'), kind: 'directory', mtime };
  return staleTimes([entry], [directory], ['mount', 'open', 'close', 'rename']);
}

test('a time that an earlier change set, and a later one left, is noted', () => {
  expect(notesOn(operationTime(1))).toEqual(['rename changed a directory and left its mtime as it was, with no crash']);
});

test.each([operationTime(3), operationTime(0), 0, undefined])('a current time, or none, is not: %s', (mtime) => {
  expect(notesOn(mtime)).toEqual([]);
});
