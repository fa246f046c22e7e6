// What the screens say of an event on files, where there are calls and names in place of addresses.
import type { EventLog } from '../../../explorer/tools/inspect/event-log.js';
import { isStore } from '../../../tracer/events.js';
import { NEVER } from '../../../tracer/model.js';
import type { Call } from '../../../tracer/narrator.js';
import { type Line, padded } from '../draw/text.js';
import { shortPlace } from '../event-text.js';

/** In a list with less room than this, the status line has the site. */
const ROOM_FOR_SITES = 70;
const [CALL_COLUMNS, SITE_COLUMNS] = [14, 20];

/** The call, the file, the change and, where there is room, the site. */
export function callCells(texts: readonly [string, string, string, string], room: number): Line {
  const site = room >= ROOM_FOR_SITES ? SITE_COLUMNS : 0;
  const rest = room - CALL_COLUMNS - site;
  const file = Math.floor(rest * 0.45);
  return [
    [`${padded(texts[0], CALL_COLUMNS - 1)} `],
    [`${padded(texts[1], file - 1, 'end')} `, 'bold'],
    [`${padded(texts[2], rest - file - 1)} `],
    [site > 0 ? `${padded(texts[3], site - 1, 'end')} ` : '', 'dim'],
  ];
}

export function callRow(log: EventLog, event: number, { name, file, change }: Call, room: number): Line {
  return callCells([name, file, change, shortPlace(log.framesOf(event)[0])], room);
}

export function syncedText(log: EventLog, event: number): string {
  if (!isStore(log.columns.kind[event])) return log.model.isIdle(event) ? 'with nothing to write' : '';
  return log.persistTime[event] === NEVER ? 'never synced' : `durable at ${log.persistTime[event]}`;
}
