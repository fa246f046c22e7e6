import { WHOLE } from '../../../tracer/pm/crash-point.js';
import type { Plan } from '../../plans/scene.js';

/** Keeps track of which image a copy of the pool holds, so that the next costs only the lines that may differ. */
export class ImageFollower {
  /** At first the copy holds the initial pool. */
  private time = 0;
  private damagedLines: number[] = [];

  /** The lines to copy from the plan's image. */
  moveTo({ point, kept }: Plan): Set<number> {
    const { firstPiece, line } = point.model;
    const lines = new Set(this.damagedLines);
    const end = firstPiece[Math.max(this.time, point.time)];
    for (let piece = firstPiece[Math.min(this.time, point.time)]; piece < end; piece++) lines.add(line[piece]);
    this.time = point.time;
    this.damagedLines = [];
    for (let slot = 0; slot < kept.length; slot++) {
      if (kept[slot] !== WHOLE) this.damagedLines.push(line[point.pieces[slot]]);
    }
    for (const damaged of this.damagedLines) lines.add(damaged);
    return lines;
  }
}
