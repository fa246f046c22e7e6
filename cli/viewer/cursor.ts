import type { Line } from './draw/text.js';
import { type Binding, stepOf } from './keys.js';

/** What the keys that move can move. */
export interface Movable {
  readonly position: number;
  /** How many rows were visible when it was last drawn. */
  readonly page: number;
  moveTo(position: number): void;
}

function clamped(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}

/** The selected row of a list, and the window of rows around it. */
export class Cursor implements Movable {
  position = 0;
  page = 1;
  /** How far down the window a jump lands, as a share of its height. */
  landing = 0.5;
  private top = 0;

  constructor(
    public count: number,
    private readonly onMove?: () => void,
  ) {}

  moveTo(position: number): void {
    const from = this.position;
    this.position = clamped(position, 0, this.count - 1);
    if (this.position !== from) this.onMove?.();
  }

  /** For another list. It does not count as a move. */
  reset(count: number, position = 0): void {
    this.count = count;
    this.position = clamped(position, 0, count - 1);
    this.top = Number.NEGATIVE_INFINITY;
  }

  /** The rows to show. A step scrolls just enough to keep a margin. */
  window(height: number): number[] {
    const { position, count } = this;
    const margin = Math.min(2, (height - 1) >> 1);
    this.page = Math.max(height, 1);
    if (position < this.top - 1 || position > this.top + height)
      this.top = position - Math.floor(height * this.landing);
    this.top = clamped(clamped(this.top, position + margin + 1 - height, position - margin), 0, count - height);
    return Array.from({ length: clamped(height, 0, count) }, (_, offset) => this.top + offset);
  }

  /** The visible rows, with a pointer and a bar on the selected one. Each gets one column less than the pane. */
  lines(height: number, isFocused: boolean, lineOf: (row: number) => Line): Line[] {
    return this.window(height).map((row) => this.decorated(row, isFocused, lineOf(row)));
  }

  decorated(row: number, isFocused: boolean, line: Line): Line {
    if (row !== this.position) return [[' '], ...line];
    return [['▸', 'accent'], ...line.map(([text, style]) => [text, isFocused ? 'inverse' : style] as const)];
  }

  get footer(): string {
    return this.count === 0 ? '' : `${this.position + 1} of ${this.count}`;
  }
}

/** The position in text that is read, not chosen from. */
export class Scroll implements Movable {
  position = 0;
  page = 1;
  footer = '';
  private count = 0;

  moveTo(position: number): void {
    this.position = clamped(position, 0, this.count - this.page);
  }

  lines(height: number, all: readonly Line[]): readonly Line[] {
    this.count = all.length;
    this.page = Math.max(height, 1);
    this.moveTo(this.position);
    const below = all.length - this.position - height;
    this.footer = [this.position > 0 && `↑ ${this.position}`, below > 0 && `↓ ${below} more`].filter(Boolean).join(' ');
    return all.slice(this.position, this.position + height);
  }
}

export function movementBindings(moved: Movable): Binding[] {
  const by = (rows: number) => (position: number) => moved.moveTo(moved.position + stepOf(position) * rows);
  return [
    { keys: ['j', 'k', '↓', '↑'], help: 'down, up', run: by(1) },
    { keys: ['PgDn', 'PgUp', '^F', '^B'], help: 'a page down, up', run: by(moved.page) },
    { keys: ['^D', '^U'], help: 'half a page down, up', run: by(Math.ceil(moved.page / 2)) },
    { keys: ['G', 'g', 'End', 'Home'], help: 'to the end, the start', run: by(Number.POSITIVE_INFINITY) },
  ];
}
