import type { Finding, Fix, Location, Reproduction } from '../../explorer/contract/report.js';
import type { Colours } from '../colours.js';
import { counted, printable, printableLines, shellWord } from '../printable.js';
import { hintOf } from './hints.js';
import type { RenderContext } from './reporter.js';
import { briefLocationLine, locationLines } from './text-location.js';
import { timelineLines } from './text-timeline.js';
import { modelsText, placeOf } from './wording.js';

const MAX_FRAMES_FOR_A_ROLE = 2;
const MAX_BRIEF_LOCATIONS = 8;
const MAX_WORKLOAD_LINES = 24;

export function headline({ severity, check, message }: Finding, colours: Colours): string {
  const paint = { bug: colours.red, warning: colours.yellow, performance: colours.cyan }[severity];
  return `${colours.bold(paint(`${severity}[${check}]`))}: ${colours.bold(printable(message))}`;
}

/** Text of several lines gets a gutter, so that no line of it can pass for one of the report's own. */
export function quoted(lines: readonly string[], colours: Colours): string[] {
  return lines.map((line) => `  ${colours.blue('|')} ${line}`.trimEnd());
}

function labelled(label: string, text: string | undefined, colours: Colours): string[] {
  if (text === undefined) return [];
  const lines = printableLines(text);
  if (lines.length === 1) return [`${colours.bold(`${label}:`.padEnd('expected:'.length))} ${lines[0]}`];
  return [colours.bold(`${label}:`), ...quoted(lines, colours)];
}

export function expectedAndFound({ expected, found }: Pick<Finding, 'expected' | 'found'>, colours: Colours): string[] {
  return [...labelled('expected', expected, colours), ...labelled('found', found, colours)];
}

/** With one line of code on either side. */
function narrowed(location: Location): Location {
  const { code, line } = location;
  if (!code) return location;
  const firstLine = Math.max(code.firstLine, line - 1);
  return {
    ...location,
    code: { firstLine, lines: code.lines.slice(firstLine - code.firstLine, line + 2 - code.firstLine) },
  };
}

/** The first few of each role get a code frame, though no line of code gets two. */
function locationBlocks(locations: readonly Location[], colours: Colours): string[][] {
  const framed: Location[] = [];
  const brief: string[] = [];
  for (const location of locations) {
    const peers = framed.filter(({ role }) => role === location.role);
    const repeats = peers.some((peer) => placeOf(peer) === placeOf(location));
    if (peers.length < MAX_FRAMES_FOR_A_ROLE && !repeats) framed.push(location);
    else brief.push(briefLocationLine(location, colours));
  }
  const hidden = brief.splice(MAX_BRIEF_LOCATIONS).length;
  if (hidden > 0) brief.push(`and ${hidden} more in the JSON report`);
  return [
    ...framed.map((location, index) =>
      locationLines(index === 0 ? location : narrowed(location), colours, framed[index - 1]),
    ),
    brief,
  ];
}

function crashMoment({ crashes, returned, operationText, sequel }: Reproduction): string {
  if (crashes.length === 0) return `with no crash, at: ${operationText}`;
  const again = crashes.length > 1 && !sequel ? ` and ${counted(crashes.length - 1, 'more', 'more')} in recovery,` : '';
  return `with a crash${again} ${returned ? 'after' : 'during'}: ${operationText}`;
}

/** A j-lang file opens with sections that define its names, which say nothing to a reader. */
export function statementsOf(workload: string): string[] {
  const lines = printableLines(workload).filter((line) => line.trim() !== '');
  const setup = lines.findIndex((line) => /^# (setup|run)$/.test(line));
  return setup < 0 ? lines : lines.slice(setup).filter((line) => !/^# (setup|run)$/.test(line));
}

function quotedWorkload(workload: string, colours: Colours): string[] {
  const statements = statementsOf(workload);
  const hidden = statements.length - MAX_WORKLOAD_LINES;
  if (hidden > 1) statements.splice(MAX_WORKLOAD_LINES / 2, hidden, `... ${hidden} more lines in the JSON report`);
  return quoted(statements, colours);
}

function sequelLines({ sequel }: Reproduction, colours: Colours): string[] {
  if (!sequel) return [];
  const moment = `with a second crash ${sequel.returned ? 'after' : 'during'}: ${sequel.operationText}`;
  return [`${colours.bold('after recovery')}, ${printable(moment)}`, ...quotedWorkload(sequel.workload, colours)];
}

export function workloadLines(reproduction: Reproduction | undefined, colours: Colours): string[] {
  if (!reproduction) return [];
  if (reproduction.inFormat) return [`${colours.bold('workload')}: none, with a crash during: format`];
  return [
    `${colours.bold('workload')}: ${printable(`${reproduction.workloadName}, ${crashMoment(reproduction)}`)}`,
    ...quotedWorkload(reproduction.workload, colours),
    ...sequelLines(reproduction, colours),
  ];
}

/** Spaces at the ends of its lines stay, or it would not apply. */
export function paintedDiff(lines: readonly string[], colours: Colours): string[] {
  const paint = (line: string): string =>
    line.startsWith('+') ? colours.green(line) : line.startsWith('-') ? colours.red(line) : line;
  return lines.map((line) => `  ${colours.blue('|')} ${paint(line)}`);
}

function fixLines(fix: Fix | undefined, colours: Colours): string[] {
  if (!fix) return [];
  if (!fix.verified) return [`${colours.bold('no verified fix')}: ${printable(fix.description)}`];
  return [
    `${colours.bold(colours.green('verified fix'))}: ${printable(fix.description)}`,
    ...paintedDiff(printableLines(fix.diff), colours),
  ];
}

function replayCommand({ id }: Finding, jsonFile: string | undefined): string {
  if (jsonFile !== undefined) return `afterimage replay ${shellWord(jsonFile)} ${shellWord(id)}`;
  return `save a report with --report json=report.json, then: afterimage replay report.json ${shellWord(id)}`;
}

function footer(finding: Finding, { colours, jsonFile, replayable = true }: RenderContext): string[] {
  const entries = [['id', `${finding.id} (in ${finding.operation}, seen ${counted(finding.count, 'time')})`]];
  if (replayable && finding.reproduction) {
    const flags = finding.folder
      ? ' --save-image crashed'
      : finding.check === 'checker'
        ? ' --save-image crash.img'
        : '';
    entries.push(['replay', replayCommand(finding, jsonFile) + flags]);
  }
  const hint = hintOf(finding);
  if (hint) entries.push(['hint', hint]);
  return entries.map(([label, text]) => `${colours.bold(label)}: ${printable(text)}`);
}

/** All that is known of a finding. */
export function verboseFindingText(finding: Finding, context: RenderContext): string {
  const { colours } = context;
  const { invariant } = finding;
  const blocks = [
    [...expectedAndFound(finding, colours), ...labelled('models', modelsText(finding), colours)],
    finding.folder
      ? [colours.bold('the folder after the crash:'), ...quoted(finding.folder.map(printable), colours)]
      : [],
    ...locationBlocks(finding.locations, colours),
    invariant
      ? [
          `${colours.bold('broken invariant')}: ${printable(`${invariant.mechanism}, ${invariant.rule}: ${invariant.message}`)}`,
        ]
      : [],
    timelineLines(finding.timeline, colours),
    workloadLines(finding.reproduction, colours),
    fixLines(finding.fix, colours),
    footer(finding, context),
  ];
  const body = blocks.filter((block) => block.length > 0).map((block) => block.map((line) => `  ${line}`).join('\n'));
  return `${headline(finding, colours)}\n${body.join('\n\n')}`;
}
