import { SaxesParser } from 'saxes';
import { expect, test } from 'vitest';
import { AWKWARD, AWKWARD_REPORT, BUG, CONTEXT, INTERRUPTED, REPORT, reportWith } from '../fixtures/reports.js';
import { printable } from '../printable.js';
import { renderJunit } from './junit.js';

function parsed(reports, context = {}) {
  const open = [{ children: [] }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const node = { tag: name, ...attributes, text: '', children: [] };
    open.at(-1).children.push(node);
    open.push(node);
  });
  parser.on('text', (text) => {
    open.at(-1).text += text;
  });
  parser.on('closetag', () => open.pop());
  parser.write(renderJunit(reports, { ...CONTEXT, ...context })).close();
  return open[0].children[0];
}

const outcomes = (root) => root.children[0].children.map((testCase) => testCase.children[0].tag);

test('each finding is a test, which fails if the finding fails the run', () => {
  const root = parsed([REPORT]);
  expect(root).toMatchObject({ tag: 'testsuites', tests: '4', failures: '2', errors: '0', time: '1.250' });
  expect(outcomes(root)).toEqual(['failure', 'failure', 'system-out', 'system-out']);
  expect(root.children[0].children[0]).toMatchObject({
    classname: 'afterimage.logfs',
    name: `stat ${BUG.id}`,
    children: [
      {
        message: BUG.message,
        type: 'bug',
        text: expect.stringMatching(/fs\/target\.ts:88.*> 88 \| +entry\.kind = kind;/s),
      },
    ],
  });
  expect(parsed([REPORT], { failOn: 'bug' }).failures).toBe('1');
});

test('a clean run has a passing test, and one cut short does not', () => {
  expect(parsed([reportWith([])]).children[0]).toMatchObject({ tests: '1', failures: '0', errors: '0', skipped: '0' });
  expect(outcomes(parsed([reportWith([], INTERRUPTED)]))).toEqual(['error']);
  expect(outcomes(parsed([reportWith([], { complete: false, incomplete: ['bound'] })]))).toEqual(['skipped']);
});

test('an accepted finding is skipped', () => {
  expect(parsed([reportWith([{ ...BUG, accepted: true }])]).children[0]).toMatchObject({ failures: '0', skipped: '1' });
});

test('two runs of one target are two suites', () => {
  const root = parsed([REPORT, REPORT]);
  expect([root.tests, ...root.children.map(({ name }) => name)]).toEqual(['8', 'logfs', 'logfs (2)']);
});

test('awkward names come back as text', () => {
  const [testCase] = parsed([AWKWARD_REPORT]).children[0].children;
  expect(testCase.classname).toBe(`afterimage.${printable(AWKWARD)}`);
  expect(testCase.children).toMatchObject([{ tag: 'failure', message: printable(AWKWARD), children: [] }]);
});

const outcome = { may: ['type', 'message'] };
/** What Jenkins' junit-10 schema allows of the elements that a report could use. Only the leaves hold text. */
const JUNIT_10 = {
  testsuites: { may: ['name', 'time', 'tests', 'failures', 'errors'], holds: ['testsuite'] },
  testsuite: { must: ['name', 'tests', 'failures', 'errors'], may: ['time', 'skipped', 'file'], holds: ['testcase'] },
  testcase: { must: ['name'], may: ['time', 'classname'], holds: ['failure', 'error', 'skipped', 'system-out'] },
  failure: outcome,
  error: outcome,
  skipped: outcome,
  'system-out': {},
};

function expectValid({ tag, text, children, ...attributes }) {
  const { must = [], may = [], holds = [] } = JUNIT_10[tag];
  expect(Object.keys(attributes), tag).toEqual(expect.arrayContaining(must));
  expect([...must, ...may], tag).toEqual(expect.arrayContaining(Object.keys(attributes)));
  expect(attributes.time ?? '0').toMatch(/^\d+(\.\d{1,3})?$/);
  if (holds.length > 0) expect(text.trim()).toBe('');
  for (const child of children) {
    expect(holds).toContain(child.tag);
    expectValid(child);
  }
}

test("every kind of test keeps to Jenkins' junit-10 schema", () => {
  const bounded = reportWith([{ ...BUG, accepted: true }], { complete: false, incomplete: ['bound'] });
  expectValid(parsed([REPORT, AWKWARD_REPORT, bounded, reportWith([], { ...INTERRUPTED, durationMs: 1e9 / 3 })]));
});
