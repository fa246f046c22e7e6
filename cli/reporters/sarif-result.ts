import type * as Sarif from 'sarif';
import { CHECKS, type Finding, type Location, type Report, type Severity } from '../../explorer/contract/report.js';
import { NO_COLOURS } from '../colours.js';
import { printable } from '../printable.js';
import { lineToChange } from './line-to-change.js';
import { type Locate, locationOf, primaryFrame } from './sarif-location.js';
import { expectedAndFound, workloadLines } from './text-finding-verbose.js';
import { locationTitle, modelsText, roleName } from './wording.js';

export const LEVELS: Readonly<Record<Severity, Sarif.Result.level>> = {
  bug: 'error',
  warning: 'warning',
  performance: 'note',
};

/** As many as GitHub keeps. With ten times as many it refuses the file. */
const MAX_LOCATIONS = 100;
const MAX_FRAMES = 1000;

/** In SARIF's plain text, `{0}` is a placeholder and `[a](b)` a link. */
export function message(...lines: string[]): { text: string } {
  const text = lines.join('\n').replace(/[{}]/g, '$&$&');
  return { text: text.includes('](') ? text.replace(/[[\]\\]/g, '\\$&') : text };
}

function fixesOf({ fix }: Finding, locate: Locate): Sarif.Fix[] | undefined {
  if (!fix?.verified) return undefined;
  const replacements = (fix.insertions ?? [fix.insertion]).map(({ line, column, text }) => ({
    deletedRegion: { startLine: line, startColumn: column, endLine: line, endColumn: column },
    insertedContent: { text },
  }));
  const change = { artifactLocation: locate(fix.insertion.file), replacements };
  return [{ description: message(printable(fix.description)), artifactChanges: [change] }];
}

/** Twice, as GitHub reads no `stacks`. A flow starts at the outermost call. */
function callPathOf(first: Location | undefined, locate: Locate): Pick<Sarif.Result, 'stacks' | 'codeFlows'> {
  if (!first?.callers.length) return {};
  const frames = [first, ...first.callers].slice(0, MAX_FRAMES).map((frame) => ({
    location: { ...locationOf(frame, locate), message: message(printable(frame.function || frame.file || 'unknown')) },
  }));
  return { stacks: [{ frames }], codeFlows: [{ threadFlows: [{ locations: frames.toReversed() }] }] };
}

export function resultOf(finding: Finding, report: Report, locate: Locate): Sarif.Result {
  const { id, severity, check, operation, count, locations } = finding;
  const labelled = (location: Location): Sarif.Location => ({
    ...locationOf(location, locate),
    message: message(printable(locationTitle(location))),
  });
  // Code scanning drops a result without a place.
  const wholeTarget = { file: report.settings.source, line: 1, column: 1, function: '' };
  const primary = (finding.fix?.verified ? lineToChange(finding) : primaryFrame(locations, locate)) ?? wholeTarget;
  const own = locations.find((location) => location === primary);
  const related = locations.filter((location) => location !== own).slice(0, MAX_LOCATIONS - 1);
  const { text } = message(
    printable(finding.message),
    ...expectedAndFound(finding, NO_COLOURS),
    ...(finding.models ? [printable(`models: ${modelsText(finding)}`)] : []),
    ...workloadLines(finding.reproduction, NO_COLOURS),
  );
  // It shows a related location only where the message links to it.
  const links = related.map((location, index) => `[${roleName(location)}](${index + 1})`).join(', ');
  return {
    ruleId: check,
    ruleIndex: CHECKS.indexOf(check),
    level: LEVELS[severity],
    message: { text: links ? `${text}\nSee also: ${links}` : text },
    locations: [own ? labelled(own) : locationOf(primary, locate)],
    relatedLocations: related.map((location, index) => ({ id: index + 1, ...labelled(location) })),
    ...callPathOf(locations[0], locate),
    // It reads only the second. Left to hash the line itself, it would take two faults on one line for one alert.
    partialFingerprints: { 'afterimageFinding/v1': id, primaryLocationLineHash: `${id}:1` },
    occurrenceCount: Math.max(count, 1),
    fixes: fixesOf(finding, locate),
    baselineState: report.staleBaseline === undefined ? undefined : 'new',
    suppressions: [],
    properties: { severity, operation, target: report.target },
  };
}
