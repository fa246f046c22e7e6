import type { ReactElement } from 'react';
import type { EventLog } from '../../../explorer/tools/inspect/event-log.js';
import {
  type EventFilter,
  FILTER_FIELDS,
  type FilterField,
  filterChoices,
} from '../../../explorer/tools/inspect/event-query.js';
import { Cursor, movementBindings } from '../cursor.js';
import { Pane } from '../draw/pane.js';
import { type Line, padded } from '../draw/text.js';
import type { Binding } from '../keys.js';
import { type Screen, type Searchable, textSearch } from '../screen.js';

/** `type=inode unprotected`, or nothing. */
export function filterText(filter: EventFilter): string {
  const parts = FILTER_FIELDS.filter((field) => filter[field] !== undefined).map(
    (field) => `${field}=${filter[field]}`,
  );
  return [...parts, ...(filter.unprotectedOnly ? ['unprotected'] : [])].join(' ');
}

/** Every value that the events can be filtered by. One of each kind can be on. */
export class FilterScreen implements Screen {
  readonly searchable: Searchable;
  private readonly choices: readonly (readonly [FilterField, string])[];
  private readonly cursor: Cursor;

  constructor(
    log: EventLog,
    private readonly filter: EventFilter,
    private readonly choose: (filter: EventFilter) => void,
  ) {
    this.choices = FILTER_FIELDS.flatMap((field) => filterChoices(log, field).map((value) => [field, value] as const));
    this.cursor = new Cursor(this.choices.length);
    this.searchable = textSearch(this.cursor, (row) => this.choices[row].join(' '));
  }

  bindings(): Binding[] {
    const { filter, choices, cursor } = this;
    const toggle = (): void => {
      const [field, value] = choices[cursor.position] ?? [];
      this.choose(field ? { ...filter, [field]: filter[field] === value ? undefined : value } : filter);
    };
    const nextKind = (): void => {
      const [current] = choices[cursor.position] ?? [];
      cursor.moveTo(choices.findIndex(([field], row) => row > cursor.position && field !== current));
    };
    return [
      { keys: ['Enter', 'Space'], help: 'turn this filter on or off', hint: 'on/off', run: toggle },
      { keys: ['Tab'], help: 'the next kind', hint: 'next kind', run: nextKind },
      { keys: ['x'], help: 'clear every filter', hint: 'clear', run: () => this.choose({}) },
      ...movementBindings(cursor),
    ];
  }

  status(): Line {
    return [[`filter: ${filterText(this.filter) || 'none'}`]];
  }

  render(): ReactElement {
    const { cursor, choices, filter } = this;
    const rowOf = (row: number, width: number): Line => {
      const [field, value] = choices[row];
      return [
        [filter[field] === value ? '[x] ' : '[ ] '],
        [field.padEnd(12), 'dim'],
        [padded(value, width - 17, 'end')],
      ];
    };
    return (
      <Pane
        focused
        draw={({ width, height }) => ({
          title: 'Filter the events',
          lines: cursor.lines(height, true, (row) => rowOf(row, width)),
          footer: cursor.footer,
        })}
      />
    );
  }
}
