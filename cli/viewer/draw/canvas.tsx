// Ink lays the screen out, and its boxes are then filled a row at a time. Ink's own output works cell by cell, which
// at 200x50 takes longer than a key may, and it would need the rows before it is known how many are visible.
import { Box, type BoxProps, type DOMElement, measureElement } from 'ink';
import { createContext, type ReactElement, type ReactNode, useContext, useLayoutEffect, useRef } from 'react';
import { fitted, type Line } from './text.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

interface Patch {
  readonly left: number;
  readonly top: number;
  readonly lines: readonly Line[];
}

const Patches = createContext<Patch[]>([]);

function cornerOf(element: DOMElement): Omit<Patch, 'lines'> {
  const corner = { left: 0, top: 0 };
  for (let node: DOMElement | undefined = element; node?.yogaNode; node = node.parentNode) {
    corner.left += node.yogaNode.getComputedLeft();
    corner.top += node.yogaNode.getComputedTop();
  }
  return corner;
}

export interface AreaProps extends BoxProps {
  /** Lines are cut and padded to the size. */
  draw(size: Size): readonly Line[];
}

/** A box that is drawn once its size is known. The areas of a canvas must tile it. */
export function Area({ draw, ...layout }: AreaProps): ReactElement {
  const box = useRef<DOMElement>(null);
  const patches = useContext(Patches);
  useLayoutEffect(() => {
    if (!box.current) return;
    const size = measureElement(box.current);
    const drawn = draw(size);
    const lines = Array.from({ length: size.height }, (_, row) => fitted(drawn[row] ?? [], size.width));
    patches.push({ ...cornerOf(box.current), lines });
  });
  return <Box ref={box} {...layout} />;
}

interface CanvasProps extends Size {
  paint(frame: readonly Line[]): void;
  readonly children: ReactNode;
}

export function Canvas({ width, height, paint, children }: CanvasProps): ReactElement {
  const patches: Patch[] = [];
  // React runs this after the effects of the areas within.
  useLayoutEffect(() => {
    const ordered = patches.toSorted((a, b) => a.left - b.left);
    paint(Array.from({ length: height }, (_, row) => ordered.flatMap(({ top, lines }) => lines[row - top] ?? [])));
  });
  return (
    <Patches value={patches}>
      <Box position="absolute" flexDirection="column" width={width} height={height}>
        {children}
      </Box>
    </Patches>
  );
}
