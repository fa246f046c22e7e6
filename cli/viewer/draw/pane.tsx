import { Box, type BoxProps } from 'ink';
import type { ReactElement, ReactNode } from 'react';
import { Area, type Size } from './canvas.js';
import { clipped, fitted, type Line, lineWidth, type Style } from './text.js';

/** The focus shows in the weight of a border as well as in its colour. */
const BORDERS = { focused: '┏━┓┃┗┛', other: '╭─╮│╰╯' };

export interface PaneContent {
  readonly title: string;
  readonly lines: readonly Line[];
  /** For the bottom border, such as the position in a list. */
  readonly footer?: string;
}

interface PaneProps extends BoxProps {
  readonly focused?: boolean;
  /** Gets the size within the border. */
  draw(size: Size): PaneContent;
}

function framed({ title, lines, footer }: PaneContent, { width, height }: Size, focused: boolean): Line[] {
  const [topLeft, rule, topRight, side, bottomLeft, bottomRight] = BORDERS[focused ? 'focused' : 'other'];
  const style: Style = focused ? 'cyan' : 'dim';
  const heading: Line = [
    [rule, style],
    [` ${clipped(title, width - 4)} `, focused ? 'accent' : 'bold'],
  ];
  const foot: Line = footer ? [[` ${clipped(footer, width - 3)} ${rule}`, style]] : [];
  return [
    [[topLeft, style], ...fitted(heading, width, [rule, style]), [topRight, style]],
    ...Array.from(
      { length: height },
      (_, row): Line => [[side, style], ...fitted(lines[row] ?? [], width), [side, style]],
    ),
    [[bottomLeft + rule.repeat(Math.max(0, width - lineWidth(foot))), style], ...foot, [bottomRight, style]],
  ];
}

/** A box that is given no size shares the room that is left. */
function sized(layout: BoxProps): BoxProps {
  const share = layout.height === undefined && layout.width === undefined ? { flexGrow: 1, flexBasis: 0 } : {};
  return { flexShrink: 0, ...share, ...layout };
}

/** A box with a border and a title. */
export function Pane({ draw, focused = false, ...layout }: PaneProps): ReactElement {
  const drawFramed = ({ width, height }: Size): Line[] => {
    const inner = { width: Math.max(0, width - 2), height: Math.max(0, height - 2) };
    return framed(draw(inner), inner, focused);
  };
  return <Area {...sized(layout)} draw={drawFramed} />;
}

interface SplitProps extends BoxProps {
  readonly children: ReactNode;
}

/** Panes beside each other, or with `flexDirection` above each other. */
export function Split({ children, ...layout }: SplitProps): ReactElement {
  return <Box {...sized(layout)}>{children}</Box>;
}
