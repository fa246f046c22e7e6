import type { Colours } from '../../colours.js';
import type { RenderContext } from '../../reporters/reporter.js';
import { type Line, type Span, type Style, withoutTabs, wrapped } from '../draw/text.js';

// The reporters escape every control character in users' text, so these can only be ours.
const OPEN = '\x01';
const CLOSE = '\x02';
const NAMES = ['bold', 'dim', 'red', 'green', 'yellow', 'blue', 'cyan'] as const;

const MARKING = Object.fromEntries(
  NAMES.map((name, index) => [name, (text: string) => `${OPEN}${index}${text}${CLOSE}`]),
) as Colours;

function spansOf(marked: string): Span[] {
  const styles: Style[] = [];
  return marked.split(OPEN).flatMap((part, index) => {
    if (index > 0) styles.push(NAMES[Number(part[0])]);
    return (index > 0 ? part.slice(1) : part).split(CLOSE).map((text, closed): Span => {
      if (closed > 0) styles.pop();
      return [withoutTabs(text), styles.at(-1)];
    });
  });
}

/** What the text reporter says, as lines of the viewer, so that the two cannot differ. */
export function reportLines(write: (context: RenderContext) => string, width: number): Line[] {
  const text = write({ colours: MARKING, failOn: 'warning', cwd: process.cwd(), replayable: false });
  return text.split('\n').flatMap((line) => wrapped(spansOf(line), width, Math.max(0, line.search(/\S/)) + 2));
}
