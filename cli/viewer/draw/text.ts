import stringWidth from 'string-width';
import { printable } from '../../printable.js';

const STYLE_CODES = {
  bold: '1',
  dim: '2',
  red: '31',
  green: '32',
  yellow: '33',
  blue: '34',
  magenta: '35',
  cyan: '36',
  alert: '1;31',
  accent: '1;36',
  inverse: '7',
} as const;
export type Style = keyof typeof STYLE_CODES;

/** Text that may come from a user. It is made printable when it is measured, and only measured text is drawn. */
export type Span = readonly [text: string, style?: Style];
export type Line = readonly Span[];

/** Characters that take one column each. `stringWidth` is too slow to ask about every row of a frame. */
const NARROW = /^[ -~·»…›→↑↓─-╿■▸●✓✗]*$/;
const graphemes = new Intl.Segmenter();

function widthOf(text: string): number {
  return NARROW.test(text) ? text.length : stringWidth(text);
}

export function lineWidth(line: Line): number {
  return line.reduce((sum, [text]) => sum + widthOf(printable(text)), 0);
}

/** As much of printable text as fits in `width` columns, from its start or up to its end. */
function partOf(text: string, width: number, side: 'start' | 'end' = 'start'): string {
  if (width <= 0) return '';
  if (NARROW.test(text)) return side === 'start' ? text.slice(0, width) : text.slice(-width);
  const characters = Array.from(graphemes.segment(text), ({ segment }) => segment);
  let part = '';
  let used = 0;
  for (const character of side === 'start' ? characters : characters.reverse()) {
    used += widthOf(character);
    if (used > width) break;
    part = side === 'start' ? part + character : character + part;
  }
  return part;
}

/** Keeps the cost of a row from growing with the length of its text, however many marks combine in a column. */
function bounded(text: string, width: number, side: 'start' | 'end'): string {
  const limit = 8 * width + 8;
  return printable(side === 'start' ? text.slice(0, limit) : text.slice(-limit));
}

/** Printable text of at most `width` columns. An ellipsis stands for what is cut, at the side that is not kept. */
export function clipped(raw: string, width: number, kept: 'start' | 'end' = 'start'): string {
  if (width <= 0) return '';
  const text = bounded(raw, width, kept);
  if (widthOf(text) <= width) return text;
  return kept === 'start' ? `${partOf(text, width - 1)}…` : `…${partOf(text, width - 1, 'end')}`;
}

/** The same, padded to exactly that width. */
export function padded(raw: string, width: number, kept: 'start' | 'end' = 'start'): string {
  const text = clipped(raw, width, kept);
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** A line of exactly `width` columns. */
export function fitted(line: Line, width: number, filler: Span = [' ']): Line {
  const spans: Span[] = [];
  let room = width;
  for (const [raw, style] of line) {
    const text = clipped(raw, room);
    spans.push([text, style]);
    room -= widthOf(text);
  }
  return [...spans, [filler[0].repeat(Math.max(0, room)), filler[1]]];
}

/** Breaks a line at spaces where it can. The lines after the first are indented by `hang`. */
export function wrapped(line: Line, width: number, hang = 0): Line[] {
  const indent = Math.min(hang, width >> 1);
  const lines: Span[][] = [[]];
  let room = Math.max(width, 4);
  const full = room - indent;
  for (const [raw, style] of line) {
    for (let word of printable(raw).match(/ +|[^ ]{1,400}/gu) ?? []) {
      while (widthOf(word) > room) {
        const head = widthOf(word) > full ? partOf(word, room) : '';
        lines[lines.length - 1].push([head, style]);
        lines.push([[' '.repeat(indent)]]);
        word = word.slice(head.length).trimStart();
        room = full;
      }
      lines[lines.length - 1].push([word, style]);
      room -= widthOf(word);
    }
  }
  return lines;
}

export function plainText(line: Line): string {
  return line.map(([text]) => text).join('');
}

/** For a line that `fitted` gave. */
export function colouredText(line: Line): string {
  return line.map(([text, style]) => (style && text ? `\x1b[${STYLE_CODES[style]}m${text}\x1b[0m` : text)).join('');
}

export function withoutTabs(text: string): string {
  return text.replaceAll('\t', '    ');
}
