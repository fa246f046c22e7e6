// Filters and searches decide once for each label, tag and call path, and then scan columns of integers.

import { lowerBound } from '../../../checker/ranges.js';
import { EventKind, INSTRUCTIONS, isOrderingPoint, isStore } from '../../../tracer/events.js';
import { Protection, type SavedSite } from '../../../tracer/file/contents.js';
import type { EventLog } from './event-log.js';

export const FILTER_FIELDS = ['type', 'mechanism', 'file', 'instruction'] as const;
export type FilterField = (typeof FILTER_FIELDS)[number];

/** Every part that is set must hold. */
export type EventFilter = Readonly<Partial<Record<FilterField, string>>> & { readonly unprotectedOnly?: boolean };

function structOf(label: string): string {
  return label.split('.')[0];
}

function maskOf<Value>(values: readonly Value[], holds: (value: Value, index: number) => boolean): Uint8Array {
  return Uint8Array.from(values, (value, index) => (holds(value, index) ? 1 : 0));
}

/** The call paths that pass through a site of which `holds` is true. */
function pathMask(
  { columns: { pathSite, pathParent }, sites }: EventLog,
  holds: (site: SavedSite) => boolean,
): Uint8Array {
  const mask = new Uint8Array(pathSite.length);
  for (let path = 1; path < mask.length; path++) mask[path] = mask[pathParent[path]] || +holds(sites[pathSite[path]]);
  return mask;
}

/** The values that a part of a filter can take in a log. */
export function filterChoices({ recording, columns, sites, narrator }: EventLog, field: FilterField): string[] {
  if (field === 'instruction' && narrator) return [];
  if (field === 'instruction') return INSTRUCTIONS.filter((_, kind) => columns.kind.includes(kind));
  const values = {
    type: () => (narrator ? recording.labels : recording.labels.map(structOf)),
    mechanism: () => recording.tags.flat().map(({ mechanism }) => mechanism),
    file: () => Array.from(columns.pathSite.subarray(1), (site) => sites[site].file),
  }[field]();
  return [...new Set(values)].filter((value) => value !== '').sort();
}

/**
 * The events that pass a filter, in order. Unless it names an instruction, so do the returns and the ordering points that make a
 * passing store durable, since a store's bar means nothing without its end.
 */
function filterEvents(log: EventLog, filter: EventFilter): Int32Array {
  const { type, mechanism, file, instruction, unprotectedOnly = false } = filter;
  const { count, persistTime, recording } = log;
  const { kind, label, tag, path, protection } = log.columns;
  const kinds = maskOf(
    INSTRUCTIONS,
    (name, own) => (instruction === undefined || name === instruction) && (!unprotectedOnly || isStore(own)),
  );
  const labels = maskOf(
    recording.labels,
    (name) => type === undefined || (log.narrator ? name : structOf(name)) === type,
  );
  const tags = maskOf(
    recording.tags,
    (own) => mechanism === undefined || own.some((one) => one.mechanism === mechanism),
  );
  const paths =
    file === undefined
      ? new Uint8Array(log.columns.pathSite.length).fill(1)
      : pathMask(log, (site) => site.file === file);
  const hidden = unprotectedOnly ? Protection.Protected : -1;
  const withContext = instruction === undefined;
  const ends = new Uint8Array(count);
  const rows = new Int32Array(count);
  let used = 0;
  for (let event = 0; event < count; event++) {
    const own = kind[event];
    if (
      (kinds[own] & labels[label[event]] & tags[tag[event]] & paths[path[event]]) === 1 &&
      protection[event] !== hidden
    ) {
      rows[used++] = event;
      if (isStore(own) && persistTime[event] < count) ends[persistTime[event]] = 1;
    } else if (withContext && (own === EventKind.Return || (ends[event] === 1 && isOrderingPoint(own)))) {
      rows[used++] = event;
    }
  }
  return rows.subarray(0, used);
}

/** The rows of a list of events. */
export class EventSelection {
  readonly count: number;
  /** None if every event is a row. */
  private readonly events: Int32Array | undefined;

  constructor(
    log: EventLog,
    readonly filter: EventFilter,
  ) {
    this.events = Object.values(filter).some(Boolean) ? filterEvents(log, filter) : undefined;
    this.count = this.events?.length ?? log.count;
  }

  eventAt(row: number): number {
    return this.events ? this.events[row] : row;
  }

  /** The row of an event, or of the first one after it that has a row. */
  rowFrom(event: number): number {
    return this.events ? lowerBound(this.events, event) : event;
  }

  /** A test of events as one of rows. */
  rowTest(test: EventTest): (row: number) => boolean {
    const { events } = this;
    return events ? (row) => test(events[row]) : test;
  }

  has(event: number): boolean {
    return this.eventAt(this.rowFrom(event)) === event;
  }
}

export type EventTest = (event: number) => boolean;

/** Events that touch an address, and stores of up to 8 bytes whose old or new value it is. */
function numberTest({ model: { trace } }: EventLog, digits: string): EventTest {
  const bytes = Buffer.from(digits.padStart(16, '0'), 'hex').reverse();
  const width = bytes.findLastIndex((byte) => byte !== 0) + 1;
  const number = Number.parseInt(digits, 16);
  const { kind, address, length, cellBytes } = trace;
  const holds = (start: number, size: number): boolean => {
    for (let index = 0; index < size; index++) if (cellBytes[start + index] !== bytes[index]) return false;
    return true;
  };
  return (event) => {
    const start = address[event];
    const size = length[event];
    if (start <= number && number < start + size) return true;
    if (size > 8 || size < width || !isStore(kind[event])) return false;
    return holds(trace.oldCellShift(event) * 4 + start, size) || holds(trace.newCellShift(event) * 4 + start, size);
  };
}

/**
 * `#12` is an event and `0x40` an address or a value. Anything else is looked for, in either case, in instructions,
 * types, tags, operations, and the files and functions of call paths.
 */
export function searchTest(log: EventLog, query: string): EventTest {
  const text = query.trim().toLowerCase();
  if (/^#\d+$/.test(text)) {
    const wanted = Number(text.slice(1));
    return (event) => event === wanted;
  }
  if (/^0x[\da-f]{1,16}$/.test(text)) return numberTest(log, text.slice(2));
  const has = (name: string): boolean => name.toLowerCase().includes(text);
  const { kind, label, tag, path } = log.columns;
  const kinds = maskOf(INSTRUCTIONS, (name) => !log.narrator && has(name));
  const labels = maskOf(log.recording.labels, has);
  const tags = maskOf(log.recording.tags, (own) => own.some(({ mechanism, phase }) => has(`${mechanism} ${phase}`)));
  const paths = pathMask(log, (site) => has(`${site.file}:${site.line}`) || has(site.function));
  const returns = new Set(log.operations.filter((operation) => has(operation.text)).map(({ end }) => end - 1));
  return (event) =>
    (kinds[kind[event]] | labels[label[event]] | tags[tag[event]] | paths[path[event]]) === 1 ||
    (kind[event] === EventKind.Return && returns.has(event)) ||
    (log.narrator !== undefined && has(log.nameOf(event)));
}
