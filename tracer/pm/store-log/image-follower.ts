import { WHOLE } from '../../crash-point.js';
import type { PmPlan } from '../crash-point.js';

/** Keeps track of which image a copy of the pool holds, so that the next costs only the lines that may differ. */
export class ImageFollower {
  /** At first the copy holds the initial pool. */
  private held: PmPlan | undefined;

  /** The lines to copy from the plan's image. */
  moveTo(plan: PmPlan): Set<number> {
    const { held } = this;
    const { point, kept } = plan;
    const { firstPiece, line } = point.model;
    const time = held?.point.time ?? 0;
    this.held = plan;
    const lines = new Set<number>();
    if (held && time === point.time) {
      for (let slot = 0; slot < kept.length; slot++)
        if (kept[slot] !== held.kept[slot]) lines.add(line[point.pieces[slot]]);
      return lines;
    }
    const end = firstPiece[Math.max(time, point.time)];
    for (let piece = firstPiece[Math.min(time, point.time)]; piece < end; piece++) lines.add(line[piece]);
    for (const damaged of held ? [held, plan] : [plan]) {
      for (let slot = 0; slot < damaged.kept.length; slot++) {
        if (damaged.kept[slot] !== WHOLE) lines.add(line[damaged.point.pieces[slot]]);
      }
    }
    return lines;
  }
}
