import { expect, test } from 'vitest';
import { BUG, INTERRUPTED, PERFORMANCE, reportWith } from '../fixtures/reports.js';
import './vitest.js';

test('the matcher follows the verdict, with the severity that the check was given', () => {
  expect(reportWith([PERFORMANCE, { ...BUG, accepted: true }])).toBeCrashConsistent();
  expect(reportWith([PERFORMANCE], {}, { failOn: 'performance' })).not.toBeCrashConsistent();
  expect(() => expect(reportWith([])).not.toBeCrashConsistent()).toThrow('not to be crash consistent');
});

test('a failure prints the findings with their code', () => {
  expect(() => expect(reportWith([BUG])).toBeCrashConsistent()).toThrow(/bug\[stat\].*> 88 \| +entry\.kind = kind;/s);
});

test.each([
  [Promise.resolve(), 'add an await'],
  ['nova', 'takes a report'],
  [undefined, 'takes a report'],
  [reportWith([], INTERRUPTED), 'was interrupted'],
])('what shows nothing passes neither way (%#)', (received, message) => {
  expect(() => expect(received).toBeCrashConsistent()).toThrow(message);
  expect(() => expect(received).not.toBeCrashConsistent()).toThrow(message);
});
