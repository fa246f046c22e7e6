import path from 'node:path';
import { expect, test } from 'vitest';
import { BUG, CONTEXT, INTERRUPTED, REPORT, reportWith, WARNING } from '../fixtures/reports.js';
import { scratchFolder } from '../fixtures/run-cli.js';
import { renderSarif } from './sarif.js';

const runsOf = (reports, context = {}) => JSON.parse(renderSarif(reports, { ...CONTEXT, ...context })).runs;
const resultOf = (finding, context) => runsOf([reportWith([finding])], context)[0].results[0];
const placed = (changes) => ({ ...BUG, locations: [{ ...BUG.locations[0], ...changes }] });

test('a finding has its rule, level, places, call path and fix', () => {
  const [{ results, tool }] = runsOf([REPORT]);
  expect(results.map(({ ruleIndex, level }) => [tool.driver.rules[ruleIndex].id, level])).toEqual([
    ['stat', 'error'],
    ['unflushed-store', 'warning'],
    ['redundant-fence', 'note'],
  ]);
  const at = (startLine) => ({
    physicalLocation: { artifactLocation: { uri: 'fs/target.ts' }, region: { startLine } },
  });
  expect(results[0]).toMatchObject({
    ruleId: 'stat',
    locations: [at(88)],
    relatedLocations: [{ ...at(96), message: { text: expect.stringContaining('kept store: superblock.tail') } }],
    stacks: [{ frames: [{ location: at(88) }, { location: at(161) }] }],
  });
  expect(results[0].fixes[0].artifactChanges[0].replacements).toEqual([
    {
      deletedRegion: { startLine: 96, startColumn: 5, endLine: 96, endColumn: 5 },
      insertedContent: { text: BUG.fix.insertion.text },
    },
  ]);
  expect(results[1].fixes).toBeUndefined();
});

test('a fingerprint does not move with its line', () => {
  expect(resultOf(placed({ line: 500 })).partialFingerprints).toEqual({ 'afterimageFinding/v1': BUG.id });
});

test('paths are URIs from the top of the repository, or absolute outside it', () => {
  const cwd = path.join(scratchFolder({ '.git': 'gitdir: elsewhere' }), 'pm code');
  const artifact = (file) => resultOf(placed({ file }), { cwd }).locations[0].physicalLocation.artifactLocation;
  expect(artifact('a#1.ts')).toEqual({ uri: 'pm%20code/a%231.ts', uriBaseId: '%SRCROOT%' });
  expect(artifact(path.join(cwd, '../b.ts')).uri).toBe('b.ts');
  expect(artifact('/else where/c.ts')).toEqual({ uri: 'file:///else%20where/c.ts' });
});

test("a user's braces and brackets are no placeholders or links", () => {
  expect(resultOf({ ...WARNING, message: '{0} [a](1)' }).message.text).toBe('{{0}} \\[a\\](1)');
});

test('a baseline shows as suppressions', () => {
  const [{ results }] = runsOf([reportWith([{ ...BUG, accepted: true }, WARNING], {}, { staleBaseline: [] })]);
  expect(results).toMatchObject([
    { baselineState: 'unchanged', suppressions: [{ kind: 'external' }] },
    { baselineState: 'new', suppressions: [] },
  ]);
});

test('each run has its own category, and says if it was interrupted', () => {
  const runs = runsOf([REPORT, reportWith([], INTERRUPTED)]);
  expect(runs.map((run) => [run.automationDetails.id, run.invocations[0].executionSuccessful])).toEqual([
    ['afterimage/logfs/', true],
    ['afterimage/logfs (2)/', false],
  ]);
});
