import { expect, test } from 'vitest';
import { findFinding } from './find-finding.js';
import { BUG, REPORT, reportWith, WARNING } from './fixtures/reports.js';

test('the start of an id will do, in whichever report it is', () => {
  expect(findFinding([reportWith([]), REPORT, REPORT], '3fb', 'r.json')).toEqual({ report: REPORT, finding: WARNING });
});

test('a start that is unclear or unknown gets the ids to choose from', () => {
  expect(() => findFinding([REPORT], '3f', 'r.json')).toThrow(new RegExp(`several ids.*${BUG.id}.*${WARNING.id}`, 's'));
  expect(() => findFinding([REPORT], 'zz', 'r.json')).toThrow(`r.json has no finding zz; it has:\n  ${BUG.id}`);
  expect(() => findFinding([reportWith([])], 'zz', 'r.json')).toThrow('r.json holds no findings');
});
