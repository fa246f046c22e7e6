import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { BUG, INTERRUPTED, PERFORMANCE, reportWith } from '../fixtures/reports.js';
import { ROOT, scratchFolder } from '../fixtures/run-cli.js';
import './vitest.js';

test('the matcher follows the verdict, with the severity that the check was given', () => {
  expect(reportWith([PERFORMANCE, { ...BUG, accepted: true }])).toBeCrashConsistent();
  expect(reportWith([PERFORMANCE], {}, { failOn: 'performance' })).not.toBeCrashConsistent();
  expect(() => expect(reportWith([])).not.toBeCrashConsistent()).toThrow('not to be crash consistent');
});

test('a failure prints the findings with their code', () => {
  expect(() => expect(reportWith([BUG])).toBeCrashConsistent()).toThrow(
    /bug\[stat\].*target\.ts:96.*\+ +pm\.fence\(\);/s,
  );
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

test.each([
  [4, '<T = any>'],
  [5, '<R extends void | Promise<void> = void | Promise<void>, T = unknown>'],
])("the matcher's type merges with Matchers as vitest %d declares it", (_, parameters) => {
  const folder = scratchFolder({
    'node_modules/vitest/index.d.ts': `export interface Matchers${parameters} {}`,
    'matcher.d.ts': fs.readFileSync(path.join(ROOT, 'dist/cli/library/vitest.d.ts')),
    'use.ts': "import './matcher'; import type { Matchers } from 'vitest'; type Own = Matchers['toBeCrashConsistent'];",
  });
  const program = ts.createProgram([path.join(folder, 'use.ts')], { lib: ['lib.es5.d.ts'], skipDefaultLibCheck: true });
  expect(ts.getPreEmitDiagnostics(program).map(({ messageText }) => messageText)).toEqual([]);
});
