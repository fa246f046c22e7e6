import { readFileSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { expect, test } from 'vitest';
import { AWKWARD_REPORT, BUG, CONTEXT, INTERRUPTED, REPORT, reportWith } from '../fixtures/reports.js';
import { ROOT, runCli, scratchFolder } from '../fixtures/run-cli.js';
import { STARTER_WITHOUT_FENCE } from '../fixtures/starter.js';
import { renderSarif } from './sarif.js';

const schema = JSON.parse(readFileSync(path.join(ROOT, '../shared/data/sarif-schema-2.1.0.json'), 'utf8'));
const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false, allErrors: true })).compile(schema);
const errorsIn = (text) => (validate(JSON.parse(text)) ? [] : validate.errors);

const nowhere = { file: '/outside/a b.c', line: 0, column: 0, function: '', role: 'lost', callers: [] };

test.each([
  ['a clean run', [reportWith([])]],
  ['findings of each severity', [REPORT]],
  ['several runs, one interrupted', [REPORT, reportWith([], INTERRUPTED)]],
  ['a baseline', [reportWith([{ ...BUG, accepted: true }], {}, { staleBaseline: [{ id: 'a', message: 'b' }] })]],
  ['awkward text', [AWKWARD_REPORT]],
  ['a finding with no place', [reportWith([{ ...BUG, locations: [] }])]],
  ['equal places with no line', [reportWith([{ ...BUG, locations: [nowhere, nowhere, nowhere] }])]],
  ['equal notes', [reportWith([], {}, { notes: ['same', 'same'] })]],
])('SARIF for %s is valid', (_, reports) => {
  expect(errorsIn(renderSarif(reports, CONTEXT))).toEqual([]);
});

test('so is that of a real run, and the schema can refuse it', async () => {
  const cwd = scratchFolder({ 'target.ts': STARTER_WITHOUT_FENCE });
  const { stdout } = await runCli(['check', 'target.ts', '-w', 'ace:seq1', '-j', '1', '--format', 'sarif'], { cwd });
  expect(errorsIn(stdout)).toEqual([]);
  expect(errorsIn(stdout.replace('"level": "error"', '"level": "fatal"'))).not.toEqual([]);
  expect(JSON.parse(stdout).runs[0].results[0].level).toBe('error');
});
