import type { ReactElement } from 'react';
import type { EventLog } from '../../../explorer/tools/inspect/event-log.js';
import { type EventFilter, EventSelection, searchTest } from '../../../explorer/tools/inspect/event-query.js';
import { EventKind, isOrderingPoint, isStore } from '../../../tracer/events.js';
import type { SavedSite } from '../../../tracer/file/contents.js';
import { Cursor } from '../cursor.js';
import type { Size } from '../draw/canvas.js';
import { Pane, type PaneContent, Split } from '../draw/pane.js';
import { clipped, type Line, padded } from '../draw/text.js';
import { recordingName, shortPlace } from '../event-text.js';
import { type Binding, stepOf } from '../keys.js';
import { Focus, type Screen, type Searchable, type Shell, WIDE } from '../screen.js';
import { crashSummary, eventDetails, eventSummary } from './event-details.js';
import { EventRows, type Spotlight } from './event-rows.js';
import { FilterScreen, filterText } from './filter.js';
import { sourcePane } from './source.js';
import { TextScreen } from './text-screen.js';

/** The events of one recording, with the source and the call path of the selected one. */
export class EventsScreen implements Screen {
  readonly tab = 'Events';
  private selection: EventSelection;
  private readonly rows = new Cursor(0, () => this.calls.reset(this.frames.length));
  private readonly calls = new Cursor(0);
  private readonly focus = new Focus({ events: this.rows, calls: this.calls });

  constructor(
    private readonly shell: Shell,
    readonly log: EventLog,
    event: number,
    private readonly spotlight?: Spotlight,
  ) {
    this.selection = new EventSelection(log, {});
    // What explains a finding comes before it.
    this.rows.landing = spotlight ? 0.8 : 0.3;
    this.select(event);
  }

  /** None if no event passes the filter. */
  private get event(): number | undefined {
    return this.rows.count > 0 ? this.selection.eventAt(this.rows.position) : undefined;
  }

  private get frames(): SavedSite[] {
    return this.event === undefined ? [] : this.log.framesOf(this.event);
  }

  get searchable(): Searchable {
    const { selection, log } = this;
    return { cursor: this.rows, testFor: (query) => selection.rowTest(searchTest(log, query)) };
  }

  private select(event: number): void {
    this.rows.reset(this.selection.count, this.selection.rowFrom(event));
    this.calls.reset(this.frames.length);
  }

  private setFilter(filter: EventFilter): void {
    const { event = 0 } = this;
    this.selection = new EventSelection(this.log, filter);
    this.select(event);
  }

  /** Goes to an event, even if it takes clearing the filter. */
  reveal(event: number): void {
    if (!this.selection.has(event) && filterText(this.selection.filter) !== '') {
      this.setFilter({});
      this.shell.say(`the filter is cleared, as it hid event ${event}`);
    }
    this.rows.moveTo(this.selection.rowFrom(event));
  }

  showCrash(): void {
    const { event, log, shell, spotlight } = this;
    if (event === undefined) shell.say('no event is selected');
    else if (spotlight?.crash && spotlight.event === event) {
      shell.showCrash(log, spotlight.crash.moment, spotlight.crash.state);
    } else shell.showCrash(log, log.momentOf(event));
  }

  private jumpToKind(what: string, isWanted: (kind: number) => boolean, step: 1 | -1): void {
    const { rows, selection } = this;
    const { kind } = this.log.columns;
    let row = rows.position + step;
    while (row >= 0 && row < rows.count && !isWanted(kind[selection.eventAt(row)])) row += step;
    if (row >= 0 && row < rows.count) rows.moveTo(row);
    else this.shell.say(`there is no ${step > 0 ? 'later' : 'earlier'} ${what}`);
  }

  private jumpToProblem(step: 1 | -1): void {
    const event = this.log.problemFrom(this.event ?? 0, step, this.spotlight?.roles.keys());
    if (event === undefined) this.shell.say(`there is no ${step > 0 ? 'later' : 'earlier'} violation`);
    else this.reveal(event);
  }

  private jumpToPersist(): void {
    const { event, log, shell } = this;
    if (event === undefined || !isStore(log.columns.kind[event])) shell.say('select a store first');
    else if (log.persistTime[event] >= log.count) shell.say('this store never becomes durable');
    else this.reveal(log.persistTime[event]);
  }

  bindings(): Binding[] {
    const { shell, log, event } = this;
    const { filter } = this.selection;
    const choose = (chosen: EventFilter): void => {
      shell.back();
      this.setFilter(chosen);
    };
    const describe = (): void => {
      if (event !== undefined) shell.open(new TextScreen(`Event ${event}`, (width) => eventDetails(log, event, width)));
    };
    const toFence = (key: number): void => this.jumpToKind('fence', isOrderingPoint, stepOf(key));
    const toReturn = (key: number): void => this.jumpToKind('return', (kind) => kind === EventKind.Return, stepOf(key));
    const toProblem = (key: number): void => this.jumpToProblem(stepOf(key));
    const toggleUnprotected = (): void => this.setFilter({ ...filter, unprotectedOnly: !filter.unprotectedOnly });
    const clearHint = filterText(filter) === '' ? undefined : 'unfilter';
    return [
      { keys: ['Enter', 'c'], help: 'crash before this event', hint: 'crash', run: () => this.showCrash() },
      { keys: ['x'], help: 'clear the filter', hint: clearHint, run: () => this.setFilter({}) },
      { keys: [']', '['], help: 'the next fence, the one before', hint: 'fence', run: toFence },
      { keys: ['}', '{'], help: 'the next violation, the one before', hint: 'violation', run: toProblem },
      { keys: [')', '('], help: "the next operation's return, the one before", run: toReturn },
      { keys: ['p'], help: 'where this store becomes durable', run: () => this.jumpToPersist() },
      {
        keys: ['f'],
        help: 'filter by type, mechanism, file or instruction',
        hint: 'filter',
        run: () => shell.open(new FilterScreen(log, filter, choose)),
      },
      ...this.focus.bindings(),
      { keys: ['u'], help: 'only unprotected stores, or all again', hint: 'unprotected', run: toggleUnprotected },
      { keys: ['i'], help: 'all that is known of this event', hint: 'info', run: describe },
    ];
  }

  status(): Line {
    const { event, log, spotlight } = this;
    if (event === undefined) return [];
    return spotlight?.crash && spotlight.event === event ? crashSummary(spotlight) : eventSummary(log, event);
  }

  private drawEvents({ width, height }: Size): PaneContent {
    const { log, rows, selection, spotlight, event } = this;
    const visible = rows.window(height - 1);
    const events = visible.map((row) => selection.eventAt(row));
    const mechanism = selection.filter.mechanism ?? spotlight?.mechanism;
    const drawer = new EventRows(log, events, { width: width - 1, height: height - 1 }, spotlight?.roles, mechanism);
    const lines = visible.map((row, index) =>
      rows.decorated(row, this.focus.is('events'), drawer.rowOf(events[index])),
    );
    const filter = filterText(selection.filter);
    const empty: Line = [[filter ? ' No event passes the filter: x clears it.' : ' There are no events.', 'dim']];
    return {
      title: `${log.operations[log.operationIndexOf(event ?? 0)].text} · ${recordingName(log.recording)}`,
      lines: [drawer.heading, ...(lines.length > 0 ? lines : [empty])],
      footer: [filter && `filter: ${filter}`, rows.footer].filter(Boolean).join(' · '),
    };
  }

  private drawCalls({ width, height }: Size): PaneContent {
    const { frames } = this;
    const lines = this.calls.lines(height, this.focus.is('calls'), (row) => {
      const place = clipped(shortPlace(frames[row]), Math.floor(width * 0.6), 'end');
      return [[`${padded(frames[row].function, width - place.length - 2, 'end')} `], [place, 'dim']];
    });
    return { title: 'Call path', lines, footer: frames.length > height ? this.calls.footer : '' };
  }

  render({ width, height }: Size): ReactElement {
    const { focus, log, event, shell } = this;
    const events = <Pane focused={focus.is('events')} draw={(size) => this.drawEvents(size)} />;
    const drawDetails = (size: Size): PaneContent => ({
      title: `Event ${event ?? ''}`,
      lines: event === undefined ? [] : eventDetails(log, event, size.width),
    });
    const context = (
      <Split height={focus.isZoomed ? undefined : Math.floor(height * 0.3)}>
        <Pane draw={(size) => sourcePane(shell.inspection, this.frames[this.calls.position], size)} />
        <Pane
          width={Math.min(46, Math.floor(width * 0.4))}
          focused={focus.is('calls')}
          draw={(size) => this.drawCalls(size)}
        />
        {width >= WIDE && <Pane width={Math.floor(width * 0.3)} draw={drawDetails} />}
      </Split>
    );
    if (focus.isZoomed) return focus.is('events') ? events : context;
    return (
      <Split flexDirection="column">
        {events}
        {context}
      </Split>
    );
  }
}
