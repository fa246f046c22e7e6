import type { ReactElement } from 'react';
import { movementBindings, Scroll } from '../cursor.js';
import { Pane } from '../draw/pane.js';
import type { Line } from '../draw/text.js';
import type { Binding } from '../keys.js';
import type { Screen } from '../screen.js';

/** Text to read, over another screen. */
export class TextScreen implements Screen {
  private readonly scroll = new Scroll();

  constructor(
    private readonly title: string,
    private readonly linesFor: (width: number) => readonly Line[],
  ) {}

  bindings(): Binding[] {
    const [step, ...others] = movementBindings(this.scroll);
    return [{ ...step, hint: 'scroll' }, ...others];
  }

  status(): Line {
    return [];
  }

  render(): ReactElement {
    return (
      <Pane
        focused
        draw={({ width, height }) => ({
          title: this.title,
          lines: this.scroll.lines(height, this.linesFor(width)),
          footer: this.scroll.footer,
        })}
      />
    );
  }
}
