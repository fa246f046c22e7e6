import type { Frame, Location } from '../../explorer/contract/report.js';
import type { Colours, Paint } from '../colours.js';
import { printable } from '../printable.js';
import { placeOf, roleName, storeDetail } from './wording.js';

const MAX_CODE_COLUMNS = 160;
const MAX_CALLERS = 8;

function codeText(line: string): string {
  return printable(line.replace(/\r$/, '').replaceAll('\t', '  '));
}

export function codeFrame({ code, line, column }: Location, colours: Colours, paint: Paint): string[] {
  if (!code) return [];
  const digits = String(code.firstLine + code.lines.length - 1).length;
  const gutter = (label: string): string => colours.blue(`${label.padStart(digits)} |`);
  const caretColumn = codeText(code.lines[line - code.firstLine]?.slice(0, Math.max(column - 1, 0)) ?? '').length;
  // Compiled packages have very long lines, so the frame is a window around the caret.
  const start = caretColumn < MAX_CODE_COLUMNS ? 0 : caretColumn - MAX_CODE_COLUMNS / 4;
  return code.lines.flatMap((source, index) => {
    const number = code.firstLine + index;
    const shown = codeText(source).slice(start);
    const text =
      shown.length > MAX_CODE_COLUMNS ? `${shown.slice(0, MAX_CODE_COLUMNS).replace(/\p{Cs}$/u, '')}...` : shown;
    const row = `${gutter(String(number))} ${text}`.trimEnd();
    if (number !== line) return [`  ${row}`];
    const caret = `  ${gutter('')} ${' '.repeat(caretColumn - start)}${paint('^')}`;
    return [`${paint('>')} ${row}`, ...(column > 0 ? [caret] : [])];
  });
}

/** `journal.ts:42:5 in commit`. */
export function frameText(frame: Frame): string {
  return printable(frame.function ? `${placeOf(frame)} in ${frame.function}` : placeOf(frame));
}

function paintOf({ role }: Location, colours: Colours): Paint {
  if (role === 'kept') return colours.green;
  return role === 'crash' || role === 'later' ? colours.yellow : colours.red;
}

export function heading(location: Location, colours: Colours): string {
  const detail = printable(storeDetail(location));
  return colours.bold(paintOf(location, colours)(roleName(location))) + (detail && `: ${detail}`);
}

/** The outer calls that it shares with the path above are left out, where that saves lines. */
function callerLines(callers: readonly Frame[], above: readonly Frame[]): string[] {
  const [own, earlier] = [callers, above.length > MAX_CALLERS ? [] : above].map((frames) => frames.map(frameText));
  let shared = 0;
  while (shared < own.length && own.at(-1 - shared) === earlier.at(-1 - shared)) shared++;
  const lines = own.map((text) => `called from ${text}`);
  if (lines.length > MAX_CALLERS) return [...lines.slice(0, MAX_CALLERS), `and ${lines.length - MAX_CALLERS} more`];
  return shared > 2 ? [...lines.slice(0, 1 - shared), 'and on as above'] : lines;
}

/** A location with its code frame and call path. `above` is the location printed before it. */
export function locationLines(location: Location, colours: Colours, above?: Location): string[] {
  const callers = callerLines(location.callers, above?.callers ?? []);
  return [
    heading(location, colours),
    `  ${colours.blue('-->')} ${frameText(location)}`,
    ...codeFrame(location, colours, paintOf(location, colours)).map((line) => `  ${line}`),
    ...(location.within ?? []).slice(0, 1).map((frame) => `  ${colours.dim(`which leads to ${frameText(frame)}`)}`),
    ...callers.map((line) => `  ${colours.dim(line)}`),
  ];
}

export function briefLocationLine(location: Location, colours: Colours): string {
  return `${heading(location, colours)} (${frameText(location)})`;
}
