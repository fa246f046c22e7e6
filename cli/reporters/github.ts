import path from 'node:path';
import type { Finding, Report, Severity } from '../../explorer/contract/report.js';
import { NO_COLOURS } from '../colours.js';
import { printable } from '../printable.js';
import { lineToChange } from './line-to-change.js';
import type { RenderContext } from './reporter.js';
import { pathWithin, repositoryRoot } from './repository.js';
import { findingText } from './text-finding.js';
import { caveats, runName, verdictLine } from './wording.js';

const LEVELS: Readonly<Record<Severity, string>> = { bug: 'error', warning: 'warning', performance: 'notice' };

type Properties = Readonly<Record<string, string | number | undefined>>;

/** A workflow command. `text` is already printable, though it may have lines. */
function command(level: string, properties: Properties, text: string): string {
  const given = Object.entries(properties).filter(([, value]) => value);
  const pairs = given.map(
    ([key, value]) => `${key}=${printable(String(value).replace(/[%\r\n:,]/g, encodeURIComponent))}`,
  );
  return `::${level} ${pairs.join(',')}::${text.replace(/[%\r\n]/g, encodeURIComponent)}`;
}

function annotation(finding: Finding, report: Report, context: RenderContext, root: string): string {
  const location = lineToChange(finding);
  const file = location && path.resolve(context.cwd, location.file);
  const properties = {
    file: file && (pathWithin(root, file) ?? file),
    line: location?.line,
    col: location?.column,
    title: `${runName(report)}: ${finding.check} in ${finding.operation}`,
  };
  return command(LEVELS[finding.severity], properties, findingText(finding, { ...context, colours: NO_COLOURS }));
}

/** GitHub Actions' workflow commands, which show each finding on its line of a pull request. */
export function renderGithub(reports: readonly Report[], context: RenderContext): string {
  const root = repositoryRoot(context.cwd);
  const lines = reports.flatMap((report) => [
    ...report.findings.filter(({ accepted }) => !accepted).map((finding) => annotation(finding, report, context, root)),
    ...caveats(report).map(([label, text]) => {
      const level = label !== 'incomplete' ? 'notice' : report.summary.interrupted ? 'error' : 'warning';
      return command(level, { title: `${runName(report)}: ${label}` }, printable(text));
    }),
    `afterimage: ${printable(verdictLine(report, context.failOn))}`,
  ]);
  return `${lines.join('\n')}\n`;
}
