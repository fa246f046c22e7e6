import { type Finding, fails, type Report } from '../../explorer/contract/report.js';
import { printable } from '../printable.js';
import type { RenderContext } from './reporter.js';
import { briefFindingText, findingText, sameFixText } from './text-finding.js';
import { summaryText } from './text-summary.js';
import { verdictLine } from './wording.js';

const MAX_BRIEF_PERFORMANCE_FINDINGS = 5;

function diffOf(finding: Finding | undefined): string | undefined {
  return finding?.fix?.verified ? finding.fix.diff : undefined;
}

function reportText(report: Report, context: RenderContext): string {
  const isMinor = (finding: Finding): boolean => finding.severity === 'performance' && !fails(finding, context.failOn);
  const briefly = (finding: Finding): string => briefFindingText(finding, context.colours);
  const fresh = report.findings.filter((finding) => !finding.accepted);
  const minor = fresh.filter(isMinor).map(briefly);
  const hidden = minor.splice(MAX_BRIEF_PERFORMANCE_FINDINGS).length;
  if (hidden > 0) minor.push(context.colours.dim(`and ${hidden} more; --fail-on performance shows them all in full`));
  const inFull = (finding: Finding, index: number, all: readonly Finding[]): string =>
    !context.verbose && diffOf(finding) !== undefined && diffOf(finding) === diffOf(all[index - 1])
      ? sameFixText(finding, context.colours)
      : findingText(finding, context);
  const blocks = [
    ...fresh.filter((finding) => !isMinor(finding)).map(inFull),
    report.findings
      .filter((finding) => finding.accepted)
      .map(briefly)
      .join('\n'),
    minor.join('\n'),
    summaryText(report, context),
  ];
  return blocks.filter((block) => block !== '').join('\n\n');
}

export function renderText(reports: readonly Report[], context: RenderContext): string {
  const parts = reports.map((report) => reportText(report, context));
  if (reports.length > 1)
    parts.push(reports.map((report) => printable(verdictLine(report, context.failOn))).join('\n'));
  return `${parts.join(`\n\n${context.colours.dim('-'.repeat(72))}\n\n`)}\n`;
}
