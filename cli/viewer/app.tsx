import { useInput } from 'ink';
import { type ReactElement, useCallback, useLayoutEffect, useReducer } from 'react';
import { runName } from '../reporters/wording.js';
import { Area, Canvas, type Size } from './draw/canvas.js';
import { fitted, type Line, lineWidth, type Span } from './draw/text.js';
import { keyNames } from './keys.js';
import { TABS } from './screen.js';
import type { Viewer } from './viewer.js';

const SMALLEST: Size = { width: 50, height: 14 };

/** Where frames go. */
export interface Display {
  readonly size: Size;
  paint(frame: readonly Line[]): void;
}

function withRightPart(left: Line, right: Line, width: number): Line {
  return [...fitted(left, Math.max(0, width - lineWidth(right))), ...right];
}

function headerLine(viewer: Viewer, width: number): Line {
  const tabs = TABS.map(
    (tab, index): Span => (tab === viewer.tab ? [`[${index + 1} ${tab}]`, 'accent'] : [` ${index + 1} ${tab} `, 'dim']),
  );
  const name = runName(viewer.inspection.trace.report);
  return withRightPart([[` ${name}`, 'bold']], [[' '], ...tabs], width);
}

function statusLine({ message, job, screen }: Viewer): Line {
  if (message !== '') return [[` ${message}`, 'yellow']];
  return job ? [[` ${job.label}… Esc stops it`, 'yellow']] : [[' '], ...screen.status()];
}

function hint(keys: string, text: string): Line {
  return [
    [` ${keys}`, 'accent'],
    [` ${text} `, 'dim'],
  ];
}

/** As many hints as fit. Help and quit always do. */
function keyLine(viewer: Viewer, width: number): Line {
  const { search } = viewer;
  if (search.isTyping) {
    const prompt: Line = [[' /', 'accent'], [search.query], ['_', 'dim']];
    return withRightPart(prompt, [...hint('Enter', 'done'), ...hint('Esc', 'cancel')], width);
  }
  const always = [...hint('?', 'help'), ...hint('q', 'quit')];
  const hints: Span[] = [];
  for (const { keys, hint: text } of viewer.bindings()) {
    const isPair = keys.length === 2 && keys.every((key) => key.length === 1);
    const next = text ? hint(isPair ? keys.toReversed().join('') : keys[0], text) : [];
    if (lineWidth([...hints, ...next, ...always]) <= width) hints.push(...next);
  }
  return withRightPart(hints, always, width);
}

export function App({ viewer, display }: { readonly viewer: Viewer; readonly display: Display }): ReactElement {
  const [, redraw] = useReducer((frames: number) => frames + 1, 0);
  useLayoutEffect(() => {
    viewer.redraw = redraw;
  }, [viewer]);
  // A handler that stays the same, since Ink would miss the keys that come while it swaps one for another.
  useInput(
    useCallback(
      (input, key) => {
        for (const name of keyNames(input, key)) viewer.press(name);
        redraw();
      },
      [viewer],
    ),
  );
  const { size } = display;
  const paint = (frame: readonly Line[]): void => display.paint(frame);
  if (size.width < SMALLEST.width || size.height < SMALLEST.height) {
    const lines: Line[] = [[['Too small:']], [[`${SMALLEST.width}x${SMALLEST.height} needed.`]], [['q quits.']]];
    return (
      <Canvas {...size} paint={paint}>
        <Area flexGrow={1} draw={() => lines} />
      </Canvas>
    );
  }
  return (
    <Canvas {...size} paint={paint}>
      <Area height={1} draw={({ width }) => [headerLine(viewer, width)]} />
      {viewer.screen.render(size)}
      <Area height={2} draw={({ width }) => [statusLine(viewer), keyLine(viewer, width)]} />
    </Canvas>
  );
}
