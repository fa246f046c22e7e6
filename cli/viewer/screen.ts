import type { ReactElement } from 'react';
import type { Finding } from '../../explorer/contract/report.js';
import type { EventLog, Moment } from '../../explorer/tools/inspect/event-log.js';
import type { Inspection } from '../../explorer/tools/inspect/inspection.js';
import type { LiveTarget } from '../../explorer/tools/inspect/live-target.js';
import type { SavedCrash } from '../../tracer/file/contents.js';
import { type Cursor, type Movable, movementBindings } from './cursor.js';
import type { Size } from './draw/canvas.js';
import type { Line } from './draw/text.js';
import { type Binding, stepOf } from './keys.js';

export const TABS = ['Findings', 'Workloads', 'Events', 'Crash'] as const;
export type Tab = (typeof TABS)[number];

/** From this width on, screens put more panes side by side. */
export const WIDE = 130;

/** A list in which `/` looks. */
export interface Searchable {
  readonly cursor: Cursor;
  testFor(query: string): (row: number) => boolean;
}

export interface Screen {
  /** None for one that lies over another until it is closed. */
  readonly tab?: Tab;
  readonly searchable?: Searchable;
  bindings(): Binding[];
  /** For the line above the keys, when there is no message. */
  status(): Line;
  render(size: Size): ReactElement;
}

/** What screens may ask of the viewer. */
export interface Shell {
  readonly inspection: Inspection;
  readonly target: LiveTarget;
  /** Shows a message until the next key. */
  say(message: string): void;
  redraw(): void;
  open(screen: Screen): void;
  back(): void;
  /** Goes to a finding and marks its events, or says why the trace does not hold them. */
  showFinding(finding: Finding, tab: 'Events' | 'Crash'): void;
  showEvents(log: EventLog, event: number): void;
  showCrash(log: EventLog, moment: Moment, crash?: SavedCrash): void;
  /** Runs a job on the target while keys still work. `use` is not called if it fails or is cancelled. */
  work<Result>(label: string, job: () => Promise<Result>, use: (result: Result) => void): void;
}

/** Which of a screen's panes the keys move in, and whether it has the screen to itself. */
export class Focus<Name extends string> {
  current: Name;
  isZoomed = false;

  constructor(private readonly panes: Readonly<Partial<Record<Name, Movable>>>) {
    this.current = this.names[0];
  }

  private get names(): Name[] {
    return Object.keys(this.panes) as Name[];
  }

  is(name: Name): boolean {
    return this.current === name;
  }

  bindings(): Binding[] {
    const { names } = this;
    const turn = (position: number): void => {
      this.current = names[(names.indexOf(this.current) + stepOf(position) + names.length) % names.length];
    };
    const zoom = (): void => {
      this.isZoomed = !this.isZoomed;
    };
    return [
      {
        keys: ['Tab', 'Shift-Tab', 'l', 'h', '→', '←'],
        help: 'the next pane, the one before',
        hint: 'pane',
        run: turn,
      },
      { keys: ['z'], help: 'give the pane the whole screen, or undo that', hint: 'zoom', run: zoom },
      ...movementBindings(this.panes[this.current] as Movable),
    ];
  }
}

/** A search for text in what a list says of its rows. */
export function textSearch(cursor: Cursor, textOf: (row: number) => string): Searchable {
  return { cursor, testFor: (query) => (row) => textOf(row).toLowerCase().includes(query.toLowerCase()) };
}
