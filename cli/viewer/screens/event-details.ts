import { hex } from '../../../checker/ranges.js';
import type { EventLog } from '../../../explorer/tools/inspect/event-log.js';
import type { FindingPlace } from '../../../explorer/tools/inspect/inspection.js';
import { INSTRUCTIONS, isStore } from '../../../tracer/events.js';
import { NEVER } from '../../../tracer/model.js';
import type { Call } from '../../../tracer/narrator.js';
import { counted } from '../../printable.js';
import { type Line, type Span, wrapped } from '../draw/text.js';
import { protectionText, shortPlace, tagText } from '../event-text.js';
import { syncedText } from './file-rows.js';

const NAME_COLUMNS = 11;
const MAX_BYTES_SHOWN = 256;

function extentText({ columns }: EventLog, event: number): string {
  const length = columns.length[event];
  return length > 0 ? `${counted(length, 'byte')} at ${hex(columns.address[event])}` : '';
}

function durableText(log: EventLog, store: number): string {
  const time = log.persistTime[store];
  if (time !== NEVER) return `durable at ${time}`;
  return log.sendTime[store] === NEVER ? 'never flushed' : 'flushed but never fenced';
}

/** One line on an event: the rule that it breaks, or else what the list has no room for. */
export function eventSummary(log: EventLog, event: number): Line {
  const [violation] = log.violationsAt(event);
  if (violation) return [[`! ${violation}`, 'red']];
  const call = log.callOf(event);
  if (call) {
    const facts = [
      `${call.name} ${call.file}`,
      call.change,
      syncedText(log, event),
      shortPlace(log.framesOf(event)[0]),
    ];
    return [[facts.filter(Boolean).join(', ')]];
  }
  const kind = log.columns.kind[event];
  const parts = isStore(kind)
    ? [log.labelOf(event), protectionText(log, event), durableText(log, event), extentText(log, event)]
    : [
        INSTRUCTIONS[kind],
        extentText(log, event),
        `${counted(log.inFlight[log.momentOf(event).time], log.storeWord)} in flight`,
      ];
  return [[parts.filter(Boolean).join(', ')]];
}

/** One line on a finding's crash, since the store that it loses may be out of sight. */
export function crashSummary({ log, roles }: FindingPlace): Line {
  const damage = [...roles]
    .filter(([, role]) => role === 'lost' || role === 'torn')
    .map(([store, role]) => `${role === 'lost' ? 'loses' : 'tears'} #${store} ${log.labelOf(store)}`.trimEnd());
  return [[`the finding's crash: it ${damage.join(', ') || `loses no ${log.storeWord} that matters`}`, 'red']];
}

function bytesText(bytes: Uint8Array): string {
  const shown = Buffer.from(bytes.subarray(0, MAX_BYTES_SHOWN));
  const text = shown.toString('latin1').replace(/\0+$/, '');
  const words = shown.toString('hex').replace(/.{16}(?=.)/g, '$& ') + (bytes.length > shown.length ? ' …' : '');
  return /^[ -~]{2,}$/.test(text) ? `${JSON.stringify(text)} ${words}` : words;
}

function storeFacts(log: EventLog, store: number): (readonly [string, string])[] {
  const { trace } = log.model;
  const { oldValue, newValue } = log.changeOf(store);
  const isWide = log.columns.length[store] > 8;
  const flushTime = log.sendTime[store];
  const flushed = flushTime !== store && log.persistTime[store] !== NEVER ? `flushed at ${flushTime}, ` : '';
  return [
    ['type', log.labelOf(store)],
    ['tags', tagText(log.tagsOf(store))],
    ['state', `${protectionText(log, store)}, ${flushed}${durableText(log, store)}`],
    ['old', isWide ? bytesText(trace.oldBytes(store)) : oldValue],
    ['new', isWide ? bytesText(trace.newBytes(store)) : newValue],
  ];
}

function callFacts(log: EventLog, event: number, { change, bytes }: Call): (readonly [string, string])[] {
  return [
    ['change', change],
    ['state', syncedText(log, event)],
    ['bytes', bytes ? bytesText(bytes) : ''],
  ];
}

/** All that is known of an event. */
export function eventDetails(log: EventLog, event: number, width: number): Line[] {
  const kind = log.columns.kind[event];
  const { operationIndex, time } = log.momentOf(event);
  const call = log.callOf(event);
  const facts = [
    call
      ? [call.name, call.file]
      : [INSTRUCTIONS[kind], extentText(log, event) || (log.model.isIdle(event) ? 'with nothing to wait for' : ' ')],
    ['operation', `${operationIndex}, ${log.operations[operationIndex].text}`],
    ['thread', `${log.threadOf(event) ?? ''}`],
    ...(call ? callFacts(log, event, call) : isStore(kind) ? storeFacts(log, event) : []),
    ...(isStore(kind) ? [] : [['in flight', counted(log.inFlight[time], log.storeWord)]]),
  ];
  const lines: Line[] = [
    ...log.violationsAt(event).map((text): Span[] => [
      ['! violation'.padEnd(NAME_COLUMNS + 1), 'alert'],
      [text, 'red'],
    ]),
    ...facts
      .filter(([, text]) => text !== '')
      .map(([name, text]): Span[] => [[` ${`${name} `.padEnd(NAME_COLUMNS)}`, 'dim'], [text]]),
  ];
  return lines.flatMap((line) => wrapped(line, width, NAME_COLUMNS + 1));
}
