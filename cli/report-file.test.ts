import path from 'node:path';
import { expect, test } from 'vitest';
import { REPORT } from './fixtures/reports.js';
import { scratchFolder } from './fixtures/run-cli.js';
import { readReports } from './report-file.js';

const TEXT = JSON.stringify(REPORT, undefined, 2);
const read = (content) => readReports(path.join(scratchFolder({ 'my report.json': content }), 'my report.json'));
const refusal = (message) => expect.objectContaining({ name: 'InputError', message: expect.stringContaining(message) });

test.each([
  ['as written', TEXT],
  ['with a byte-order mark', `\ufeff${TEXT}\n\n`],
  ['with CRLF and tabs', TEXT.replaceAll('\n', '\r\n\t')],
  ['as UTF-16, as PowerShell redirects it', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['as big-endian UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
])('version 1 is read %s', (_, content) => {
  expect(read(content)).toEqual([REPORT]);
});

test('several reports, and fields that this release does not know, are kept', () => {
  const later = { ...REPORT, summary: { ...REPORT.summary, added: 1 } };
  expect(read(JSON.stringify({ version: 1, reports: [REPORT, later] }))).toEqual([REPORT, later]);
});

test('a file that is cut off anywhere is called so', () => {
  for (let length = 1; length < TEXT.length; length += 97) {
    expect(() => read(TEXT.slice(0, length))).toThrow(refusal('it is cut off'));
  }
});

test.each([
  ['', 'it is empty'],
  ['bug[stat]: a text report', 'it is not JSON'],
  [TEXT.replace('"logfs",', '"logfs"'), 'not valid JSON at line 4, column 3'],
  ['null', 'is not an Afterimage report'],
  ['{ "version": "2.1.0", "runs": [] }', 'is not an Afterimage report'],
  ['{ "version": 1, "accepted": [] }', 'is not an Afterimage report'],
  [TEXT.replace('"version": 1', '"version": 2'), 'has version 2, and this release reads reports up to version 1'],
  [TEXT.replace('"line": 88', '"line": "88"'), 'findings[0].locations[0].line must be a number, not "88"'],
  [TEXT.replace('"0f"', '"xyz"'), 'keptWords must be pairs of hex digits'],
])('a bad file is refused with its cause (%#)', (content, message) => {
  expect(() => read(content)).toThrow(refusal(message));
});
