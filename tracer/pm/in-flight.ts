import type { Persistency } from './persistency.js';

/** Follows the pieces in flight as time advances, looking at each piece only while it is in flight. */
export class InFlightCursor {
  private pieces: number[] = [];
  private time = 0;

  constructor(private readonly model: Persistency) {}

  /** The pieces in flight at a crash before event `time`, oldest first. Going back in time starts over. */
  at(time: number): readonly number[] {
    const { firstPiece, persistTime } = this.model;
    if (time < this.time) {
      this.pieces = [];
      this.time = 0;
    }
    const pieces: number[] = [];
    for (const piece of this.pieces) if (persistTime[piece] >= time) pieces.push(piece);
    for (let piece = firstPiece[this.time]; piece < firstPiece[time]; piece++) {
      if (persistTime[piece] >= time) pieces.push(piece);
    }
    this.pieces = pieces;
    this.time = time;
    return pieces;
  }
}
