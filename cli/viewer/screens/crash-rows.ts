import { hex } from '../../../checker/ranges.js';
import type { CrashChoice, Fate } from '../../../explorer/tools/inspect/crash-choice.js';
import type { EventLog } from '../../../explorer/tools/inspect/event-log.js';
import type { SavedPlan } from '../../../tracer/file/contents.js';
import { type Line, padded, type Span } from '../draw/text.js';
import { changeText, protectionText, shortPlace, tagText } from '../event-text.js';
import { PROTECTION_STYLES } from './event-rows.js';
import { verdictBadge } from './state-lines.js';

const MAX_EVENTS_NAMED = 12;

const FATE_BOXES: Readonly<Record<Fate, Span>> = {
  kept: ['[x]', 'green'],
  torn: ['[~]', 'yellow'],
  lost: ['[ ]', 'red'],
};

const SOURCE_NOTES: Readonly<Record<SavedPlan['source'], string>> = {
  finding: 'finding: ',
  mechanism: 'mechanism: ',
  strategy: '',
};

function named(events: readonly number[]): string {
  return (
    events
      .slice(0, MAX_EVENTS_NAMED)
      .map((event) => `#${event}`)
      .join(' ') + (events.length > MAX_EVENTS_NAMED ? ' …' : '')
  );
}

/** By the shorter of its two lists. */
function crashText({ kept, torn, lost }: Record<Fate, number[]>): string {
  const tears = torn.length > 0 ? `tears ${named(torn)}, ` : '';
  if (lost.length === 0) return tears ? `${tears}keeps the rest` : 'keeps all';
  if (kept.length === 0) return tears ? `${tears}loses the rest` : 'loses all';
  return tears + (kept.length < lost.length ? `keeps only ${named(kept)}` : `loses ${named(lost)}`);
}

export function planRow(choice: CrashChoice, { crash, source, verdict }: SavedPlan, width: number): Line {
  const [badge, style] = verdictBadge(verdict);
  const badgeWidth = width > 45 ? 20 : 11;
  return [
    [`${padded(badge, badgeWidth - 1)} `, style],
    [padded(SOURCE_NOTES[source] + crashText(choice.fatesIn(crash)), width - badgeWidth)],
  ];
}

/** A store in flight. Its cache line is named only if the row above has another. */
export function flyingRow(log: EventLog, choice: CrashChoice, row: number, width: number): Line {
  const { store, lineAddress, lineCount } = choice.rows[row];
  const { event } = store;
  const thread = log.threadOf(event);
  const box = store.matters ? FATE_BOXES[choice.fateOf(store)] : (['[=]', 'dim'] as const);
  const time = ` ${String(event).padStart(String(log.count).length)} ${thread ? `T${thread} ` : ''}`;
  const call = log.callOf(event);
  if (call) return [box, [time, 'dim'], [padded(`${call.name} ${call.file} ${call.change}`, width - 3 - time.length)]];
  const sharesLine = choice.rows[row - 1]?.lineAddress === lineAddress;
  const isRoomy = width >= 100;
  const lines = (sharesLine ? '  └' : hex(lineAddress)) + (lineCount > 1 ? `+${lineCount - 1}` : '');
  const start: Line = [
    [`${padded(lines, isRoomy ? 13 : 10)} `, 'dim'],
    box,
    [time, 'dim'],
    [`${protectionText(log, event)[0].toUpperCase()} `, PROTECTION_STYLES[log.columns.protection[event]]],
  ];
  const room = width - start.reduce((sum, [text]) => sum + text.length, 0);
  const label = log.labelOf(event) || `${log.columns.length[event]} bytes`;
  if (!isRoomy) return [...start, [padded(label, room, 'end'), 'bold']];
  const part = Math.floor((room - 54) / 2);
  return [
    ...start,
    [`${padded(label, 32, 'end')} `, 'bold'],
    [`${padded(changeText(log, event), part)} `],
    [`${padded(tagText(log.tagsOf(event)), part)} `],
    [padded(shortPlace(log.framesOf(event)[0]), 19, 'end'), 'dim'],
  ];
}
