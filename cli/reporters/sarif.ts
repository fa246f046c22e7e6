import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sarif from 'sarif';
import { CHECKS, type Report, SEVERITIES } from '../../explorer/contract/report.js';
import { packageVersion } from '../own-package.js';
import { counted, printable, printableJson } from '../printable.js';
import type { RenderContext } from './reporter.js';
import { repositoryRoot } from './repository.js';
import { RULES } from './rules.js';
import { type Locate, locator, SOURCE_ROOT } from './sarif-location.js';
import { LEVELS, message, resultOf } from './sarif-result.js';
import { caveats, distinctRunNames, runName } from './wording.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
/** GitHub refuses a file with more. */
const MAX_RUNS = 20;
const MAX_RESULTS = 25_000;

function driver(): Sarif.ToolComponent {
  const rules = CHECKS.map((id) => {
    const { title, description, hint, usualSeverity } = RULES[id];
    const level = LEVELS[usualSeverity];
    return {
      id,
      name: id.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase()),
      shortDescription: { text: title },
      fullDescription: { text: description },
      help: { text: hint },
      defaultConfiguration: { level },
      properties: { 'problem.severity': level === 'note' ? 'recommendation' : level },
    };
  });
  return { name: 'Afterimage', semanticVersion: packageVersion(), rules };
}

function notification(label: string, text: string): Sarif.Notification {
  return { level: label === 'incomplete' ? 'warning' : 'note', message: message(printable(`${label}: ${text}`)) };
}

/** Several reports share a run only where the file would have too many. */
function runOf(reports: readonly Report[], name: string, root: string, locate: Locate): Sarif.Run {
  const [{ shard, strategy, summary }] = reports;
  const isShared = reports.length > 1;
  // GitHub ignores `suppressions`, and would open an alert for an accepted finding.
  const shown = reports
    .flatMap((report) => report.findings.filter(({ accepted }) => !accepted).map((finding) => ({ finding, report })))
    .sort((a, b) => SEVERITIES.indexOf(a.finding.severity) - SEVERITIES.indexOf(b.finding.severity));
  const notifications = reports.flatMap((report) =>
    caveats(report).map(([label, text]) => notification(label, isShared ? `${runName(report)}: ${text}` : text)),
  );
  if (shown.length > MAX_RESULTS) {
    const omitted = counted(shown.length - MAX_RESULTS, 'finding');
    notifications.push(notification('incomplete', `this file leaves out ${omitted} of the least severity`));
  }
  const category = shard ? `${name} shard ${shard.index} of ${shard.count}` : name;
  return {
    tool: { driver: driver() },
    // GitHub keeps runs apart by what stands before the last slash, and a run replaces the last of its category.
    automationDetails: { id: `afterimage/${printable(category)}/` },
    originalUriBaseIds: { [SOURCE_ROOT]: { uri: pathToFileURL(path.join(root, '/')).href } },
    columnKind: 'utf16CodeUnits',
    invocations: [
      {
        executionSuccessful: !reports.some((report) => report.summary.interrupted),
        toolExecutionNotifications: notifications,
      },
    ],
    results: shown.slice(0, MAX_RESULTS).map(({ finding, report }) => resultOf(finding, report, locate)),
    properties: isShared ? { targets: reports.map(runName) } : { strategy, summary },
  };
}

/** SARIF 2.1.0, with a run for each target, as GitHub's code scanning reads it. */
export function renderSarif(reports: readonly Report[], { cwd }: RenderContext): string {
  const root = repositoryRoot(cwd);
  const locate = locator(cwd, root);
  const runs = distinctRunNames(reports)
    .slice(0, MAX_RUNS)
    .map((name, index) =>
      runOf(reports.slice(index, index === MAX_RUNS - 1 ? undefined : index + 1), name, root, locate),
    );
  return printableJson({ $schema: SCHEMA, version: '2.1.0', runs } satisfies Sarif.Log);
}
