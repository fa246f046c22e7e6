// A finding in about twenty lines: what broke, the line to change, the fix, and the least evidence that explains it.
import type { Finding, Location, Reproduction } from '../../explorer/contract/report.js';
import type { Colours } from '../colours.js';
import { printable, printableLines, shellWord } from '../printable.js';
import { hintOf } from './hints.js';
import { lineToChange } from './line-to-change.js';
import type { RenderContext } from './reporter.js';
import {
  expectedAndFound,
  headline,
  paintedDiff,
  quoted,
  statementsOf,
  verboseFindingText,
} from './text-finding-verbose.js';
import { codeFrame, frameText, heading } from './text-location.js';
import { timelineLines } from './text-timeline.js';
import { modelsText, placeOf } from './wording.js';

const MAX_EVIDENCE = 4;
const MAX_CALLS = 5;
const MAX_FOLDER_ENTRIES = 3;
const MAX_STATE_LINES = 4;

function clipped(text: string | undefined): string | undefined {
  const lines = text?.split('\n') ?? [];
  return lines.length > MAX_STATE_LINES ? [...lines.slice(0, MAX_STATE_LINES - 1), '...'].join('\n') : text;
}

function placeLines(finding: Finding, colours: Colours): string[] {
  const frame = lineToChange(finding);
  if (!frame) return [];
  const place = `${colours.blue('-->')} ${frameText(frame)}`;
  // A fix shows the code itself.
  if (finding.fix?.verified || !('role' in frame)) return [place];
  const text = frame.code?.lines[frame.line - frame.code.firstLine];
  const code =
    text === undefined
      ? []
      : codeFrame({ ...frame, code: { firstLine: frame.line, lines: [text] } }, colours, colours.red);
  const [caller] = frame.callers;
  return [caller ? `${place}${colours.dim(`, called from ${frameText(caller)}`)}` : place, ...code];
}

/** An added helper function goes on one line, if its semicolons allow that. */
function withHelpersFolded(diff: string): string {
  return diff.replace(/^\+(async )?function .*\{\n(\+ .*[;{}]\n)+\+\}$/gm, (helper) => helper.replace(/\n\+ */g, ' '));
}

/** The changed lines. One that is only added has the line before it, to say where. */
function fixLines({ fix }: Finding, colours: Colours): string[] {
  if (!fix?.verified) return [];
  const diff = printableLines(withHelpersFolded(fix.diff)).slice(2);
  const isAddition = (index: number): boolean => /^\+\s/.test(diff[index] ?? '') && diff[index] !== '+';
  const shown = diff.filter((line, index) =>
    /^[+-]/.test(line) ? line.length > 1 : line.startsWith(' ') && isAddition(index + 1),
  );
  return [
    `${colours.bold(colours.green('verified fix'))}: ${printable(fix.description)}`,
    ...paintedDiff(shown, colours),
  ];
}

function evidenceLines({ locations }: Finding, colours: Colours): string[] {
  const distinct = new Map(locations.map((location) => [`${location.role} ${placeOf(location)}`, location]));
  const telling = [...distinct.values()].filter(
    ({ role, isFirstCrash }) => !isFirstCrash && role !== 'site' && role !== 'crash',
  );
  const losses = telling.filter(({ role }) => role === 'lost' || role === 'torn');
  const shown = telling.filter((location) => !losses.slice(2).includes(location)).slice(0, MAX_EVIDENCE);
  const next =
    losses.length === 0
      ? locations.filter(({ role, label, isFirstCrash }) => role === 'crash' && label && !isFirstCrash)
      : [];
  return [...shown, ...next].map(
    (location) => `${heading(location, colours)} ${colours.dim(`(${printable(placeOf(location))})`)}`,
  );
}

function callsOf(workload: string): string {
  const calls = statementsOf(workload).filter((line) => !line.startsWith('#'));
  if (calls.length > MAX_CALLS) calls.splice(1, calls.length - MAX_CALLS + 1, `(${calls.length - MAX_CALLS + 1} more)`);
  return calls.join('; ');
}

function crashLines(at: Reproduction | undefined, locations: readonly Location[], colours: Colours): string[] {
  if (!at) return [];
  const row = (label: string, text: string): string => `${colours.bold(`${label}:`)} ${text}`;
  if (at.inFormat) return [row('crash', 'during format')];
  const before = (isFirst: boolean): string => {
    const place = locations.find(({ role, isFirstCrash = false }) => role === 'crash' && isFirstCrash === isFirst);
    return place?.line ? `, before ${printable(placeOf(place))}` : '';
  };
  const moment = ({ returned, operationText }: Pick<Reproduction, 'returned' | 'operationText'>): string =>
    `${returned ? 'after' : 'during'} ${printable(operationText)}`;
  const calls = callsOf(at.workload);
  const workload = calls === '' ? [] : [row('workload', calls)];
  if (at.crashes.length === 0) return [...workload, row('no crash', `seen at ${printable(at.operationText)}`)];
  if (at.crashes.length === 1) return [...workload, row('crash', moment(at) + before(false))];
  return [
    ...workload,
    row('first crash', moment(at) + before(true)),
    ...(at.sequel ? [row('after recovery', callsOf(at.sequel.workload))] : []),
    row('second crash', (at.sequel ? moment(at.sequel) : 'during recovery') + before(false)),
  ];
}

function folderLines({ folder }: Finding, colours: Colours): string[] {
  if (!folder) return [];
  const entries = folder.slice(0, MAX_FOLDER_ENTRIES).map(printable);
  const label = colours.bold('folder after the crash:');
  if (folder.length === 1) return [`${label} ${entries[0]}`];
  return [label, ...quoted(folder.length > entries.length ? [...entries, '...'] : entries, colours)];
}

function lastLines(finding: Finding, { colours, jsonFile, replayable = true }: RenderContext): string[] {
  const hint = hintOf(finding);
  const canReplay = replayable && finding.reproduction && jsonFile !== undefined;
  const replay = canReplay
    ? `; to see it again: afterimage replay ${shellWord(jsonFile)} ${shellWord(finding.id)}`
    : '';
  return [...(hint ? [`${colours.bold('hint')}: ${hint}`] : []), colours.dim(printable(`id: ${finding.id}${replay}`))];
}

export function findingText(finding: Finding, context: RenderContext): string {
  if (context.verbose) return verboseFindingText(finding, context);
  const { colours } = context;
  const { invariant, fix } = finding;
  const models = modelsText(finding);
  const isInPackage = fix?.verified === false && fix.description.includes(' is in the package ');
  const lines = [
    ...placeLines(finding, colours),
    ...fixLines(finding, colours),
    ...(isInPackage ? [`${colours.bold('no fix')}: ${printable(fix.description)}`] : []),
    ...expectedAndFound({ ...finding, expected: clipped(finding.expected), found: clipped(finding.found) }, colours),
    ...(finding.timeline ? timelineLines(finding.timeline, colours) : evidenceLines(finding, colours)),
    ...(invariant
      ? [`${colours.bold('broken invariant')}: ${printable(`${invariant.mechanism}: ${invariant.message}`)}`]
      : []),
    ...folderLines(finding, colours),
    ...crashLines(finding.reproduction, finding.locations, colours),
    ...(models ? [`${colours.bold('models')}: ${printable(models)}`] : []),
    ...lastLines(finding, context),
  ];
  return [headline(finding, colours), ...lines.map((line) => `  ${line}`)].join('\n');
}

/** For a finding whose verified fix has just been shown for another. */
export function sameFixText(finding: Finding, colours: Colours): string {
  return `${headline(finding, colours)}\n  the same fix mends this ${colours.dim(`(id: ${printable(finding.id)})`)}`;
}

/** Two lines, for a finding that does not fail the run. */
export function briefFindingText(finding: Finding, colours: Colours): string {
  const [location] = finding.locations;
  const caller = location?.callers[0] ? `, called from ${frameText(location.callers[0])}` : '';
  const place = location ? `${frameText(location)}${caller}` : printable(finding.operation);
  const status = colours.dim(`(${finding.accepted ? 'accepted, ' : ''}${printable(finding.id)})`);
  return `${headline(finding, colours)}\n  ${colours.blue('-->')} ${place} ${status}`;
}
