import { expect, test } from 'vitest';
import { BUG, PERFORMANCE, REPORT, reportWith, WARNING } from '../fixtures/reports.js';
import { applyBaseline, updatedBaseline } from './baseline.js';

const entry = ({ id, severity, check, message }, rest = {}) => ({
  target: 'logfs',
  id,
  severity,
  check,
  message,
  ...rest,
});
const accepted = (report) => report.findings.map((finding) => finding.accepted === true);
const CUT_SHORT = reportWith([], { complete: false });

test('a finding is accepted by its id, wherever it has moved', () => {
  const moved = { ...WARNING, message: 'reworded', locations: [] };
  expect(accepted(applyBaseline([reportWith([BUG, moved])], [entry(WARNING)])[0])).toEqual([false, true]);
});

test("another target's entry accepts nothing and is not stale", () => {
  const [report] = applyBaseline([reportWith([{ ...BUG, accepted: true }])], [entry(BUG, { target: 'other' })]);
  expect([accepted(report), report.staleBaseline]).toEqual([[false], []]);
});

test('a warning that has become a bug fails again, until an update', () => {
  const entries = [entry(BUG, { severity: 'warning', reason: 'known' })];
  expect(accepted(applyBaseline([reportWith([BUG])], entries)[0])).toEqual([false]);
  expect(updatedBaseline(entries, [reportWith([BUG])], 'warning')).toEqual([entry(BUG, { reason: 'known' })]);
});

test('an entry is stale only if every run of its target was complete and lacks it', () => {
  const stale = (reports) => applyBaseline(reports, [entry(BUG)]).flatMap((report) => report.staleBaseline);
  expect(stale([reportWith([]), reportWith([])])).toEqual([{ id: BUG.id, message: BUG.message }]);
  expect(stale([CUT_SHORT])).toEqual([]);
  expect(stale([reportWith([]), reportWith([BUG])])).toEqual([]);
});

test('an update adds what fails, drops what is stale and keeps the rest as it is', () => {
  const kept = [entry(WARNING, { message: 'older words', reason: 'known' }), entry(BUG, { target: 'other' })];
  const entries = [...kept, entry({ ...BUG, id: 'gone' })];
  expect(updatedBaseline(entries, [REPORT], 'warning')).toEqual([entry(BUG), ...kept]);
  expect(updatedBaseline([], [REPORT], 'performance')).toContainEqual(entry(PERFORMANCE));
  expect(updatedBaseline(entries, [CUT_SHORT], 'warning')).toHaveLength(3);
});

test('a finding is accepted only on the routes of its entry, and an update takes in the others', () => {
  const entries = [entry(BUG, { routes: ['put', 'gone'] })];
  const reached = (routes, summary) => [reportWith([{ ...BUG, routes }], summary)];
  expect(accepted(applyBaseline(reached(['put']), entries)[0])).toEqual([true]);
  const [report] = applyBaseline(reached(['delete', 'put']), entries);
  expect([accepted(report), report.notes.at(-1)]).toEqual([[false], expect.stringMatching(/this route: delete$/)]);
  const routesAfter = (summary) => updatedBaseline(entries, reached(['delete', 'put'], summary), 'warning')[0].routes;
  expect(routesAfter({})).toEqual(['delete', 'put']);
  expect(routesAfter({ complete: false })).toEqual(['delete', 'gone', 'put']);
});

test('only an entry of version 1 accepts by a former id, and gives way in an update of the whole target', () => {
  const finding = { ...BUG, formerIds: ['old'], routes: ['put'] };
  const plain = entry({ ...BUG, id: 'old' }, { reason: 'known' });
  const former = { ...plain, former: true };
  expect(accepted(applyBaseline([reportWith([finding])], [plain])[0])).toEqual([false]);
  const [report] = applyBaseline([reportWith([finding])], [former]);
  expect([accepted(report), report.staleBaseline]).toEqual([[true], []]);
  expect(report.notes.at(-1)).toContain('--update-baseline');
  const updated = entry(BUG, { reason: 'known', routes: ['put'] });
  expect(updatedBaseline([former], [report], 'warning')).toEqual([updated]);
  expect(updatedBaseline([former], [reportWith([finding], { complete: false })], 'warning')).toEqual([updated, former]);
});
