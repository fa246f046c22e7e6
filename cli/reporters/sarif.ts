import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Sarif from 'sarif';
import { CHECKS, type Finding, type Frame, type Report, type Severity } from '../../explorer/contract/report.js';
import { NO_COLOURS } from '../colours.js';
import { packageVersion } from '../own-package.js';
import { printable, printableJson } from '../printable.js';
import type { RenderContext } from './reporter.js';
import { pathWithin, repositoryRoot } from './repository.js';
import { RULES } from './rules.js';
import { expectedAndFound, workloadLines } from './text-finding.js';
import { caveats, distinctRunNames, locationTitle } from './wording.js';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';
const SOURCE_ROOT = '%SRCROOT%';
const LEVELS = { bug: 'error', warning: 'warning', performance: 'note' } as const satisfies Record<Severity, string>;

type Locate = (file: string) => Sarif.ArtifactLocation;

function locator(cwd: string, root: string): Locate {
  return (file) => {
    const absolute = path.resolve(cwd, file);
    const relative = pathWithin(root, absolute);
    if (relative === undefined) return { uri: pathToFileURL(absolute).href };
    return { uri: uriPath(relative), uriBaseId: SOURCE_ROOT };
  };
}

function uriPath(relative: string): string {
  // encodeURIComponent throws on half of a surrogate pair, which a trip through UTF-8 replaces.
  return Buffer.from(relative).toString().split('/').map(encodeURIComponent).join('/');
}

/** In SARIF's plain text, `{0}` is a placeholder and `[a](b)` a link. */
function message(...lines: string[]): Sarif.Message {
  const text = lines.join('\n').replace(/[{}]/g, '$&$&');
  return { text: text.includes('](') ? text.replace(/[[\]\\]/g, '\\$&') : text };
}

function locationOf(frame: Frame, locate: Locate): Sarif.Location {
  const region = frame.line > 0 ? { startLine: frame.line, startColumn: frame.column || undefined } : undefined;
  return {
    physicalLocation: { artifactLocation: locate(frame.file), region },
    logicalLocations: frame.function ? [{ fullyQualifiedName: frame.function, kind: 'function' }] : undefined,
  };
}

function fixesOf({ fix }: Finding, locate: Locate): Sarif.Fix[] | undefined {
  if (!fix?.verified) return undefined;
  const { file, line, column, text } = fix.insertion;
  const deletedRegion = { startLine: line, startColumn: column, endLine: line, endColumn: column };
  const change = { artifactLocation: locate(file), replacements: [{ deletedRegion, insertedContent: { text } }] };
  return [{ description: message(printable(fix.description)), artifactChanges: [change] }];
}

function resultOf(finding: Finding, report: Report, locate: Locate): Sarif.Result {
  const { id, severity, check, operation, count, locations, accepted } = finding;
  const labelled = locations.map((location) => ({
    ...locationOf(location, locate),
    message: message(printable(locationTitle(location))),
  }));
  // Code scanning drops a result without a place.
  const wholeTarget = { physicalLocation: { artifactLocation: locate(report.settings.source) } };
  const [first] = locations;
  const frames = first?.callers.length ? [first, ...first.callers] : [];
  const hasBaseline = report.staleBaseline !== undefined;
  return {
    ruleId: check,
    ruleIndex: CHECKS.indexOf(check),
    level: LEVELS[severity],
    message: message(
      printable(finding.message),
      ...expectedAndFound(finding, NO_COLOURS),
      ...workloadLines(finding.reproduction, NO_COLOURS),
    ),
    locations: [labelled[0] ?? wholeTarget],
    relatedLocations: labelled.slice(1).map((location, index) => ({ id: index + 1, ...location })),
    stacks:
      frames.length > 0 ? [{ frames: frames.map((frame) => ({ location: locationOf(frame, locate) })) }] : undefined,
    partialFingerprints: { 'afterimageFinding/v1': id },
    occurrenceCount: Math.max(count, 1),
    fixes: fixesOf(finding, locate),
    baselineState: hasBaseline ? (accepted ? 'unchanged' : 'new') : undefined,
    suppressions: accepted ? [{ kind: 'external', status: 'accepted', justification: 'In the baseline.' }] : [],
    properties: { severity, operation },
  };
}

function driver(): Sarif.ToolComponent {
  const rules = CHECKS.map((id) => ({
    id,
    name: id.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase()),
    shortDescription: { text: RULES[id].title },
    fullDescription: { text: RULES[id].description },
    help: { text: RULES[id].hint },
    defaultConfiguration: { level: LEVELS[RULES[id].usualSeverity] },
  }));
  return { name: 'Afterimage', semanticVersion: packageVersion(), rules };
}

/** SARIF 2.1.0, with a run for each target. */
export function renderSarif(reports: readonly Report[], { cwd }: RenderContext): string {
  const root = repositoryRoot(cwd);
  const locate = locator(cwd, root);
  const names = distinctRunNames(reports);
  const runs = reports.map((report, index): Sarif.Run => {
    const notifications = caveats(report).map(
      ([label, text]): Sarif.Notification => ({
        level: label === 'incomplete' ? 'warning' : 'note',
        message: message(printable(`${label}: ${text}`)),
      }),
    );
    return {
      tool: { driver: driver() },
      // GitHub keeps runs apart by what stands before the last slash.
      automationDetails: { id: `afterimage/${printable(names[index])}/` },
      originalUriBaseIds: { [SOURCE_ROOT]: { uri: pathToFileURL(path.join(root, '/')).href } },
      columnKind: 'utf16CodeUnits',
      invocations: [{ executionSuccessful: !report.summary.interrupted, toolExecutionNotifications: notifications }],
      results: report.findings.map((finding) => resultOf(finding, report, locate)),
      properties: { strategy: report.strategy, summary: report.summary },
    };
  });
  return printableJson({ $schema: SCHEMA, version: '2.1.0', runs } satisfies Sarif.Log);
}
