import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { REPORT, WARNING } from '../fixtures/reports.js';
import { scratchFolder } from '../fixtures/run-cli.js';
import { readBaseline, writeBaseline } from './baseline-file.js';

const FIXTURE = fileURLToPath(new URL('../fixtures/baseline-v1.json', import.meta.url));
const TEXT = readFileSync(FIXTURE, 'utf8');
const read = (content) => readBaseline(path.join(scratchFolder({ 'b.json': content }), 'b.json'));

test('version 1 is read as former ids, which version 2 keeps as such', () => {
  const entries = readBaseline(FIXTURE);
  expect(entries).toMatchObject([{ target: 'logfs', id: WARNING.id, reason: 'Only a statistic.', former: true }]);
  const file = path.join(scratchFolder(), 'b.json');
  writeBaseline(file, entries);
  expect(readBaseline(file)).toEqual(entries);
});

test('version 2 is read, and written back as it was', () => {
  const fixture = FIXTURE.replace('-v1', '-v2');
  const entries = readBaseline(fixture);
  expect(entries.map(({ routes, former }) => routes?.length ?? former)).toEqual([2, true]);
  const file = path.join(scratchFolder(), 'b.json');
  writeBaseline(file, entries);
  expect(readFileSync(file, 'utf8')).toBe(readFileSync(fixture, 'utf8'));
});

test('a missing one is refused with the way to make it', () => {
  expect(() => readBaseline(path.join(scratchFolder(), 'b.json'))).toThrow(/no such file.*--update-baseline/);
});

test('it is the same when saved as UTF-16 with CRLF', () => {
  expect(read(Buffer.from(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`, 'utf16le'))).toEqual(readBaseline(FIXTURE));
});

test.each([
  [JSON.stringify(REPORT), 'is not an Afterimage baseline'],
  [TEXT.replace('"id"', '"ID"'), 'is a damaged baseline: accepted[0].id is missing'],
  [TEXT.replace('  "accepted"', '<<<<<<< HEAD\n  "accepted"'), 'it holds an unresolved merge conflict'],
])('a bad one is refused (%#)', (content, message) => {
  expect(() => read(content)).toThrow(message);
});
