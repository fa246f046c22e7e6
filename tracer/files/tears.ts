import { type Tear, WHOLE } from '../crash-point.js';

/** Up to this many pieces, the exhaustive strategies try every way of tearing a write. */
const MAX_ENUMERATED_PIECES = 4;

/** The slots of one change: pieces of data, and then steps that persist in order, such as sizes. */
export interface Shape {
  readonly pieces: number;
  readonly steps: number;
}

function tearOf({ pieces, steps }: Shape, keepsPiece: (piece: number) => boolean, keptSteps = steps): Tear {
  const tear = new Uint8Array(pieces + steps);
  for (let piece = 0; piece < pieces; piece++) if (keepsPiece(piece)) tear[piece] = WHOLE;
  return tear.fill(WHOLE, pieces, pieces + keptSteps);
}

/** The last, the first and the middle one of `count` positions. */
export function landmarks(count: number): number[] {
  return count < 1 ? [] : [...new Set([count - 1, 0, count >>> 1])];
}

/** The data and the size without each other, the data with or without just one piece, and sizes on the way. */
export function sampleTears(shape: Shape): Tear[] {
  const { pieces, steps } = shape;
  const marks = pieces > 1 ? landmarks(pieces) : [];
  const tears = marks.map((mark) => tearOf(shape, (piece) => piece !== mark));
  if (pieces > 2) for (const mark of marks) tears.push(tearOf(shape, (piece) => piece === mark));
  if (pieces > 3) tears.push(tearOf(shape, (piece) => piece < pieces >>> 1));
  if (pieces > 0 && steps > 0)
    tears.push(
      tearOf(shape, () => false),
      tearOf(shape, () => true, 0),
    );
  for (const mark of landmarks(steps - 1)) {
    tears.push(tearOf(shape, () => true, mark + 1));
    if (pieces > 0) tears.push(tearOf(shape, () => false, mark + 1));
  }
  return tears;
}

export function allTears(shape: Shape): Tear[] {
  if (shape.pieces > MAX_ENUMERATED_PIECES) return sampleTears(shape);
  const tears: Tear[] = [];
  for (let subset = 0; subset < 2 ** shape.pieces; subset++) {
    for (let steps = 0; steps <= shape.steps; steps++)
      tears.push(tearOf(shape, (piece) => (subset & (1 << piece)) !== 0, steps));
  }
  return tears.slice(1, -1);
}
