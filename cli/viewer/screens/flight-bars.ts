import { lowerBound } from '../../../checker/ranges.js';
import type { EventLog } from '../../../explorer/tools/inspect/event-log.js';
import { isOrderingPoint } from '../../../tracer/events.js';
import { NEVER } from '../../../tracer/model.js';
import type { Line, Style } from '../draw/text.js';

const PHASE_STYLES: readonly Style[] = ['blue', 'green', 'magenta', 'cyan'];

export function phaseStyle(phase: string | undefined): Style {
  return PHASE_STYLES[(Number.parseInt(phase ?? '', 10) - 1) % PHASE_STYLES.length] ?? 'yellow';
}

/** The periods in flight of the visible stores, on an axis that is the visible events from left to right. */
export class FlightBars {
  /** The ordering points. */
  readonly grid: string;
  private readonly columnsPerRow: number;

  constructor(
    private readonly log: EventLog,
    private readonly events: readonly number[],
    private readonly width: number,
  ) {
    // The last column is for the bars that run on.
    this.columnsPerRow = Math.min(2, (width - 1) / Math.max(events.length, 1));
    const grid = Array<string>(width).fill(' ');
    for (const event of events) if (isOrderingPoint(log.columns.kind[event])) grid[this.columnOf(event)] = '┊';
    this.grid = grid.join('');
  }

  columnOf(time: number): number {
    const row = lowerBound(this.events, time);
    return row === this.events.length ? this.width - 1 : Math.floor(row * this.columnsPerRow);
  }

  barOf(store: number, phase: string | undefined): Line {
    const { log, grid, events } = this;
    const persistTime = log.persistTime[store];
    const start = this.columnOf(store);
    const end = Math.max(this.columnOf(persistTime), start + 1);
    const unflushed = Math.max(0, Math.min(this.columnOf(log.sendTime[store]), end) - start - 1);
    const runsOn = persistTime > events[events.length - 1];
    const head = /^\d/.exec(phase ?? '')?.[0] ?? '●';
    const tail = persistTime === NEVER ? '»' : runsOn ? '›' : '┤';
    const bar = head + '━'.repeat(unflushed) + '─'.repeat(end - start - 1 - unflushed) + tail;
    return [
      [grid.slice(0, start), 'dim'],
      [bar, phaseStyle(phase)],
      [grid.slice(end + 1), 'dim'],
    ];
  }
}
