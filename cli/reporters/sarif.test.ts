import path from 'node:path';
import { expect, test } from 'vitest';
import { BUG, CONTEXT, INTERRUPTED, REPORT, reportWith, WARNING } from '../fixtures/reports.js';
import { scratchFolder } from '../fixtures/run-cli.js';
import { renderSarif } from './sarif.js';

const runsOf = (reports, context = {}) => JSON.parse(renderSarif(reports, { ...CONTEXT, ...context })).runs;
const resultOf = (finding, context) => runsOf([reportWith([finding])], context)[0].results[0];
const UNFIXED = { ...BUG, fix: undefined };
const placed = (changes) => ({ ...UNFIXED, locations: [{ ...BUG.locations[0], callers: [], ...changes }] });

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
    locations: [at(96)],
    relatedLocations: [{ ...at(88), message: { text: expect.stringContaining('lost store: entry.kind') } }],
    message: { text: expect.stringContaining('[lost store](1)') },
    codeFlows: [{ threadFlows: [{ locations: [{ location: at(161) }, { location: at(88) }] }] }],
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
  expect(resultOf(placed({ line: 500 })).partialFingerprints).toEqual({
    'afterimageFinding/v1': BUG.id,
    primaryLocationLineHash: `${BUG.id}:1`,
  });
});

test('paths are URIs from the top of the repository, or absolute outside it', () => {
  const cwd = path.join(scratchFolder({ '.git': 'gitdir: elsewhere' }), 'pm code');
  const artifact = (file) => resultOf(placed({ file }), { cwd }).locations[0].physicalLocation.artifactLocation;
  expect(artifact('a#1.ts')).toEqual({ uri: 'pm%20code/a%231.ts', uriBaseId: '%SRCROOT%' });
  expect(artifact(path.join(cwd, '../b.ts')).uri).toBe('b.ts');
  expect(artifact('/else where/c.ts')).toEqual({ uri: 'file:///else%20where/c.ts' });
});

test("a user's braces and brackets are no placeholders or links", () => {
  expect(resultOf({ ...WARNING, locations: [], message: '{0} [a](1)' }).message.text).toBe('{{0}} \\[a\\](1)');
});

test('an accepted finding is left out', () => {
  const [{ results }] = runsOf([reportWith([{ ...BUG, accepted: true }, WARNING], {}, { staleBaseline: [] })]);
  expect(results).toMatchObject([{ ruleId: WARNING.check, baselineState: 'new' }]);
});

test('every result has a URI and a whole region', () => {
  const place = (finding) => resultOf(finding).locations[0].physicalLocation;
  expect(place(UNFIXED).region).toEqual({ startLine: 88, startColumn: 5, endLine: 88, endColumn: 23 });
  const region = { startLine: 1, startColumn: 1, endLine: 1, endColumn: 2 };
  expect(place(placed({ file: '', line: 0, column: 0 }))).toMatchObject({ artifactLocation: { uri: '.' }, region });
  expect(place({ ...UNFIXED, locations: [] })).toMatchObject({
    artifactLocation: { uri: REPORT.settings.source },
    region,
  });
});

test.each(['/usr/lib/copy.c', 'node_modules/pm/copy.js'])("a store in %s is shown at the repository's call", (file) => {
  expect(resultOf(placed({ file, callers: BUG.locations[0].callers }))).toMatchObject({
    locations: [{ physicalLocation: { artifactLocation: { uri: 'fs/target.ts' }, region: { startLine: 161 } } }],
    relatedLocations: [{ physicalLocation: { artifactLocation: { uri: expect.stringContaining(file) } } }],
  });
});

test("a file keeps within GitHub's limits", () => {
  const runs = runsOf([...Array(21).fill(reportWith([WARNING])), reportWith([BUG], INTERRUPTED)]);
  expect(new Set(runs.map((run) => run.automationDetails.id)).size).toBe(20);
  expect(runs.at(-1).results.map(({ level }) => level)).toEqual(['error', 'warning', 'warning']);
  expect(runs.at(-1).invocations[0].executionSuccessful).toBe(false);

  const deep = { ...BUG.locations[0], callers: Array(1001).fill(BUG.locations[0].callers[0]) };
  const { relatedLocations, codeFlows } = resultOf({
    ...UNFIXED,
    locations: [deep, ...Array(200).fill(BUG.locations[1])],
  });
  expect([relatedLocations.length, codeFlows[0].threadFlows[0].locations.length]).toEqual([99, 1000]);

  const [{ results, invocations }] = runsOf([reportWith(Array(25_001).fill({ ...WARNING, locations: [] }))]);
  expect(results.length).toBe(25_000);
  expect(invocations[0].toolExecutionNotifications.at(-1).message.text).toContain('leaves out 1 finding');
});

test("one shard's upload does not replace another's", () => {
  const [run] = runsOf([reportWith([], {}, { shard: { index: 2, count: 3 } })]);
  expect(run.automationDetails.id).toBe('afterimage/logfs shard 2 of 3/');
});

test('each run has its own category, and says if it was interrupted', () => {
  const runs = runsOf([REPORT, reportWith([], INTERRUPTED)]);
  expect(runs.map((run) => [run.automationDetails.id, run.invocations[0].executionSuccessful])).toEqual([
    ['afterimage/logfs/', true],
    ['afterimage/logfs (2)/', false],
  ]);
});
