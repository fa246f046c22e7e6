import { hex } from '../../../checker/ranges.js';
import type { LocationRole } from '../../../explorer/contract/report.js';
import { type EventLog, passes } from '../../../explorer/tools/inspect/event-log.js';
import type { FindingPlace } from '../../../explorer/tools/inspect/inspection.js';
import { EventKind, INSTRUCTIONS, isOrderingPoint, isStore } from '../../../tracer/events.js';
import { Protection, type SavedTag } from '../../../tracer/file/contents.js';
import { counted } from '../../printable.js';
import { clipped, fitted, type Line, padded, type Span, type Style } from '../draw/text.js';
import { changeText, protectionText, shortPlace, tagText } from '../event-text.js';
import { type ColumnName, type ColumnWidths, columnWidths, headingOf } from './event-columns.js';
import { callCells, callRow } from './file-rows.js';
import { FlightBars, phaseStyle } from './flight-bars.js';

/** The finding that the user came from. */
export interface Spotlight extends FindingPlace {
  /** The one whose invariant it breaks. */
  readonly mechanism?: string;
}

const ROLE_WORDS: Readonly<Record<LocationRole, string>> = {
  lost: 'lost',
  torn: 'torn',
  kept: 'kept',
  crash: 'crash',
  thrown: 'threw',
  earlier: 'first',
  later: 'early',
  site: 'here',
};
const ROLE_COLUMNS = 6;
const THREAD_HEADING = 'thr ';
/** In fewer, the size of a wide store says more than a byte or two of it would. */
const BYTES_CHANGE_COLUMNS = 26;

export const PROTECTION_STYLES: Readonly<Record<number, Style>> = {
  [Protection.Unprotected]: 'yellow',
  [Protection.Protected]: 'green',
  [Protection.Suspect]: 'red',
};

/** The phase matters most, so a narrow cell gives up the other tags, the phase's name and then the mechanism's. */
function tagCell(tags: readonly SavedTag[], width: number): string {
  const whole = [tagText(tags), tagText(tags.slice(0, 1)) + (tags.length > 1 ? ' +' : '')];
  const number = ` ${tags[0]?.phase.split(' ')[0]}`;
  return whole.find((text) => text.length <= width) ?? clipped(tags[0].mechanism, width - number.length) + number;
}

/** The second thread's stands further right, so that a switch shows without colour. */
function threadMark(log: EventLog, event: number): string {
  const thread = log.columns.kind[event] === EventKind.Return ? undefined : log.threadOf(event);
  return thread === undefined ? '' : `${thread}`.padStart(2 * thread - 1);
}

/** Both ends of a change stay in sight. */
function changeCell(log: EventLog, store: number, width: number): string {
  const whole = changeText(log, store);
  if (whole.length <= width) return whole;
  const length = log.columns.length[store];
  if (length > 8 && !log.model.trace.changes(store)) return 'no change';
  if (length > 8 && width < BYTES_CHANGE_COLUMNS) return counted(length, 'byte');
  const { oldValue, newValue } = log.changeOf(store);
  const old = clipped(oldValue, Math.max(width - 1 - newValue.length, (width - 1) >> 1));
  return `${old}→${newValue}`;
}

/** Draws the visible events of a log. */
export class EventRows {
  private readonly timeWidth: number;
  private readonly roleWidth: number;
  private readonly threadHeading: string;
  private readonly room: number;
  private readonly widths: ColumnWidths;
  private readonly bars: FlightBars;

  /** A store that has a tag of `mechanism` shows that one first. */
  constructor(
    private readonly log: EventLog,
    events: readonly number[],
    { width, height }: { readonly width: number; readonly height: number },
    private readonly roles: FindingPlace['roles'] | undefined,
    private readonly mechanism: string | undefined,
  ) {
    const barWidth = Math.max(8, Math.min(height + 1, Math.floor(width / 5)));
    this.timeWidth = Math.max(3, String(log.count).length);
    this.roleWidth = roles?.size ? ROLE_COLUMNS : 0;
    this.threadHeading = log.recording.switches ? THREAD_HEADING : '';
    this.room = width - 2 - this.timeWidth - this.threadHeading.length - this.roleWidth - barWidth;
    this.widths = columnWidths(width, this.room);
    this.bars = new FlightBars(log, events, barWidth);
  }

  get heading(): Line {
    const cells = this.log.narrator
      ? callCells(['call', 'file', 'change', 'site'], this.room).map(([text]) => text)
      : this.widths.map(([name, width]) => `${padded(headingOf(name), width - 1)} `);
    const start = `${'#'.padStart(this.timeWidth + 2)} ${this.threadHeading}${' '.repeat(this.roleWidth)}`;
    return [[`${start}${cells.join('')}in flight`, 'dim']];
  }

  private has(column: ColumnName): boolean {
    return this.widths.some(([name]) => name === column);
  }

  private cells(event: number, own: Partial<Record<ColumnName, (width: number) => Span>>): Line {
    const { kind, address, length } = this.log.columns;
    const style = isStore(kind[event]) ? undefined : 'dim';
    const cells: typeof own = {
      instruction: () => [INSTRUCTIONS[kind[event]], style],
      address: () => [hex(address[event]), 'dim'],
      size: (width) => [String(length[event]).padStart(width), 'dim'],
      site: (width) => [clipped(shortPlace(this.log.framesOf(event)[0]), width, 'end'), 'dim'],
      ...own,
    };
    return this.widths.map(([name, width]) => {
      const [text, cellStyle] = cells[name]?.(width - 1) ?? [''];
      return [`${padded(text, width - 1)} `, cellStyle];
    });
  }

  private storeRow(store: number): Line {
    const { log, mechanism } = this;
    const call = log.callOf(store);
    if (call) return [...callRow(log, store, call, this.room), ...this.bars.barOf(store, undefined)];
    const { kind, address, protection } = log.columns;
    const tags = log.tagsOf(store).toSorted((a, b) => +(b.mechanism === mechanism) - +(a.mechanism === mechanism));
    const prefix = kind[store] === EventKind.NonTemporalStore && !this.has('instruction') ? 'nt ' : '';
    const label = log.labelOf(store) || (this.has('address') ? '' : hex(address[store]));
    const cells = this.cells(store, {
      label: (width) => [prefix + clipped(label, width - prefix.length, 'end'), 'bold'],
      change: (width) => [changeCell(log, store, width), log.model.trace.changes(store) ? undefined : 'dim'],
      tag: (width) => [tagCell(tags, width), phaseStyle(tags[0]?.phase)],
      protection: () => [protectionText(log, store)[0].toUpperCase(), PROTECTION_STYLES[protection[store]]],
    });
    return [...cells, ...this.bars.barOf(store, tags[0]?.phase)];
  }

  private flushRow(event: number): Line {
    const { columns, model } = this.log;
    const redundant = model.isIdle(event) ? 'redundant' : '';
    const brief = `  clwb ${hex(columns.address[event])}, ${counted(columns.length[event], 'byte')} ${redundant}`;
    const cells: Line = this.has('address')
      ? this.cells(event, { label: () => [redundant, 'dim'] })
      : [[padded(brief, this.room), 'dim']];
    return [...cells, [this.bars.grid, 'dim']];
  }

  /** An ordering point or a return: a rule across the list, which says how crashes there fare. */
  private ruleRow(event: number): Line {
    const { log, bars } = this;
    const kind = log.columns.kind[event];
    const moment = log.momentOf(event);
    const { text, outcome } = log.operations[moment.operationIndex];
    const isReturn = kind === EventKind.Return;
    const rule = isReturn ? '═' : '─';
    const what = isReturn
      ? `${clipped(text, this.room >> 1)} returns${outcome === 'ok' ? '' : ` ${outcome}`}`
      : [log.nameOf(event), log.callOf(event)?.file, log.callOf(event)?.change, shortPlace(log.framesOf(event)[0])]
          .filter(Boolean)
          .join(' ');
    const plans = log.plansAt(moment);
    const failing = plans.filter(({ verdict }) => !passes(verdict)).length;
    const facts = [
      log.model.isIdle(event) && 'redundant',
      log.inFlight[moment.time] > 0 && `${log.inFlight[moment.time]} in flight`,
      failing === 0 && plans.length > 0 && `✓ ${counted(plans.length, 'plan')}`,
    ];
    const line: Line = [
      [`${rule} `, 'dim'],
      [`${what} `, isReturn ? 'accent' : 'cyan'],
      [failing > 0 ? `✗ ${failing} of ${plans.length} plans fail ` : '', 'alert'],
      ...facts.map((fact): Span => [fact ? `· ${fact} ` : '', 'dim']),
    ];
    const column = bars.columnOf(event);
    const end = isReturn ? rule.repeat(bars.grid.length) : `${rule.repeat(column)}┼${bars.grid.slice(column + 1)}`;
    return [...fitted(line, this.room, [rule, 'dim']), [end, 'dim']];
  }

  rowOf(event: number): Line {
    const { log } = this;
    const kind = log.columns.kind[event];
    const role = this.roles?.get(event);
    const isRule = isOrderingPoint(kind) || kind === EventKind.Return;
    return [
      [log.isProblem(event) ? '!' : ' ', 'alert'],
      [`${String(event).padStart(this.timeWidth)} `, 'dim'],
      [padded(threadMark(log, event), this.threadHeading.length), log.threadOf(event) === 2 ? 'magenta' : 'blue'],
      [padded(role ? ROLE_WORDS[role] : '', this.roleWidth), 'alert'],
      ...(isStore(kind) ? this.storeRow(event) : isRule ? this.ruleRow(event) : this.flushRow(event)),
    ];
  }
}
