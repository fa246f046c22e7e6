import { type Finding, fails, type Report } from '../../explorer/contract/report.js';
import { NO_COLOURS } from '../colours.js';
import { printable } from '../printable.js';
import type { RenderContext } from './reporter.js';
import { verboseFindingText } from './text-finding-verbose.js';
import { summaryText } from './text-summary.js';
import { distinctRunNames } from './wording.js';

type Attributes = Readonly<Record<string, string | number | undefined>>;

interface TestCase {
  readonly attributes: Attributes;
  /** A test case with none has passed. */
  readonly outcome?: 'failure' | 'error' | 'skipped';
  readonly reason: Attributes;
  /** Already printable. */
  readonly text: string;
}

const ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

function escapeXml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => ENTITIES[character]);
}

function element(name: string, attributes: Attributes, content = ''): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const start = [name, ...given.map(([key, value]) => `${key}="${escapeXml(printable(String(value)))}"`)].join(' ');
  return content === '' ? `<${start}/>` : `<${start}>${content}</${name}>`;
}

function children(elements: readonly string[], depth: number): string {
  const indent = '  '.repeat(depth);
  return `${elements.map((child) => `\n${indent}  ${child}`).join('')}\n${indent}`;
}

function findingCase(finding: Finding, context: RenderContext): TestCase {
  const outcome = fails(finding, context.failOn) ? 'failure' : finding.accepted ? 'skipped' : undefined;
  return {
    // CI servers follow a test by its name, so it holds only what stays the same between runs.
    attributes: { name: `${finding.check} ${finding.id}` },
    outcome,
    reason: finding.accepted
      ? { message: `accepted by the baseline: ${finding.message}` }
      : { message: finding.message, type: finding.severity },
    text: verboseFindingText(finding, context),
  };
}

/** Gives a clean run a test to pass, and keeps one that was cut short from looking clean. */
function completionCase(report: Report, context: RenderContext): TestCase {
  const { interrupted, complete, incomplete, durationMs } = report.summary;
  return {
    attributes: { name: 'the check runs to its end', time: (durationMs / 1000).toFixed(3) },
    outcome: interrupted ? 'error' : complete ? undefined : 'skipped',
    reason: { message: incomplete.join('; ') },
    text: summaryText(report, context),
  };
}

function caseElement({ attributes, outcome, reason, text }: TestCase, classname: string): string {
  const body = escapeXml(text);
  const inner = outcome ? element(outcome, reason, body) : element('system-out', {}, body);
  return element('testcase', { classname, ...attributes }, children([inner], 2));
}

function totals(cases: readonly TestCase[], durationMs: number): Attributes {
  const count = (outcome: TestCase['outcome']): number => cases.filter((test) => test.outcome === outcome).length;
  const time = (durationMs / 1000).toFixed(3);
  return { tests: cases.length, failures: count('failure'), errors: count('error'), skipped: count('skipped'), time };
}

/**
 * JUnit XML, with a suite for each target and a test for each finding. Jenkins' junit-10 schema refuses attributes that
 * it does not list, such as a test's `file` and the root's `skipped`.
 */
export function renderJunit(reports: readonly Report[], given: RenderContext): string {
  const context = { ...given, colours: NO_COLOURS };
  const names = distinctRunNames(reports);
  const cases = reports.map((report) => [
    ...report.findings.map((finding) => findingCase(finding, context)),
    completionCase(report, context),
  ]);
  const suites = reports.map((report, index) => {
    const tests = cases[index].map((test) => caseElement(test, `afterimage.${names[index]}`));
    return element(
      'testsuite',
      { name: names[index], ...totals(cases[index], report.summary.durationMs) },
      children(tests, 1),
    );
  });
  const durationMs = reports.reduce((sum, report) => sum + report.summary.durationMs, 0);
  const { skipped: _, ...all } = totals(cases.flat(), durationMs);
  const root = element('testsuites', { name: 'afterimage', ...all }, children(suites, 0));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
}
