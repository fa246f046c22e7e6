import { coloursFor, NO_COLOURS } from '../colours.js';
import type { Display } from './app.js';
import type { Size } from './draw/canvas.js';
import { colouredText, type Line, plainText } from './draw/text.js';

/** The alternate screen, with no cursor and no wrapping, so that a character of disputed width spoils only its row. */
const ENTER = '\x1b[?1049h\x1b[?25l\x1b[?7l';
const LEAVE = '\x1b[?7h\x1b[?25h\x1b[?1049l';

type Output = Pick<NodeJS.WriteStream, 'columns' | 'rows' | 'isTTY'> & { write(text: string): unknown };

/** A terminal's whole screen. Only the rows that have changed are sent. */
export class Terminal implements Display {
  private shown: readonly string[] = [];
  private isEntered = false;
  private readonly textOf: (line: Line) => string;

  constructor(
    private readonly output: Output,
    env: NodeJS.ProcessEnv = process.env,
  ) {
    this.textOf = coloursFor(output, env) === NO_COLOURS ? plainText : colouredText;
  }

  get size(): Size {
    return { width: this.output.columns || 80, height: this.output.rows || 24 };
  }

  enter(): void {
    this.isEntered = true;
    this.forget();
    this.output.write(ENTER);
  }

  leave(): void {
    if (this.isEntered) this.output.write(LEAVE);
    this.isEntered = false;
  }

  /** For when the screen may no longer show the last frame. */
  forget(): void {
    this.shown = [];
  }

  paint(frame: readonly Line[]): void {
    if (!this.isEntered) return;
    const rows = frame.map(this.textOf);
    const changes = rows.map((row, index) => (row === this.shown[index] ? '' : `\x1b[${index + 1};1H${row}`)).join('');
    this.shown = rows;
    if (changes !== '') this.output.write(changes);
  }
}
